// What the HTTP tab does beyond showing. Each loads its part of the library when it is first used.
import { count } from '../../../src/findings/wording.ts';
import type { Exchange } from '../../../src/http/exchange.ts';
import type { RedactOptions } from '../../../src/http/redaction/redact.ts';
import type { SendOptions } from '../../../src/http/send.ts';
import type { DraftRequest } from './draft.ts';
import type { Entry, Store } from './store.ts';

/** `onEntry` gets the exchange's place in the list as soon as it has one. */
export async function sendRequest(
  store: Store,
  { url, ...request }: DraftRequest,
  network: SendOptions | undefined,
  onEntry: (entry: Entry) => void,
): Promise<string> {
  const { send } = await import('../../../src/http/send.ts');
  let open: Exchange | undefined;
  function onHead(exchange: Exchange): void {
    const entry = store.put(exchange);
    if (!open) onEntry(entry);
    open = exchange;
  }
  const { exchanges, findings } = await send(url, { ...network, ...request, showSecrets: true, onHead });
  const exchange = exchanges[0]!;
  if (open && open !== exchange) store.withdraw(open);
  const entry = store.put(exchange, findings);
  if (open !== exchange) onEntry(entry);
  const outcome = exchange.response?.status ? `answered ${exchange.response.status}` : 'got no answer';
  return `Request ${entry.number} ${outcome}${findings.length > 0 ? `, with ${count(findings.length, 'finding')}` : ''}.`;
}

/** Saves the ended exchanges that the filter shows. */
export async function saveHar(store: Store, path: string, masking: RedactOptions): Promise<string> {
  const { writeHar } = await import('../../../src/http/har/write.ts');
  const exchanges = store.shown.flatMap(({ exchange, findings, number }) =>
    findings ? { ...exchange, id: number } : [],
  );
  writeHar(path, exchanges, masking);
  return `Saved ${count(exchanges.length, 'exchange')}, secrets ${masking.showSecrets ? 'NOT masked' : 'masked'}, to ${path}.`;
}

/** Adds a file's exchanges to the list. */
export async function openHar(store: Store, path: string, onEntry: (entry: Entry) => void): Promise<string> {
  const { readHar } = await import('../../../src/http/har/read.ts');
  const { exchanges, findings } = await readHar(path, { showSecrets: true });
  const first = store.load(exchanges, findings);
  if (first) onEntry(first);
  return `Added ${count(exchanges.length, 'exchange')} from ${path}.`;
}
