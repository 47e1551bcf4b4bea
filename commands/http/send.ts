import { setFlagsFromString } from 'node:v8';
import { send } from '../../src/http/send.ts';
import { exitCodeFor } from '../exit-code.ts';
import { exchangeJson } from '../output/exchange-json.ts';
import { renderExchange } from '../output/exchange-text.ts';
import { renderFindings, renderSummary } from '../output/findings-text.ts';
import { writeDocument } from '../output/json.ts';
import type { Invocation, ReportOptions } from '../verb.ts';
import { type CurlFlags, requestFromFlags } from './curl-flags.ts';

interface Options extends CurlFlags, ReportOptions {
  showSecrets?: boolean;
}

const EXIT_INTERRUPTED = 130;

export async function run({ args: [url], options, terminal: { out } }: Invocation<[string], Options>): Promise<number> {
  // Otherwise the process waits, at its exit, for V8 to optimise undici's WebAssembly parser.
  setFlagsFromString('--liftoff-only');

  // Ctrl-C on a reply that never ends still shows what had come.
  const interrupt = new AbortController();
  const stop = (): void => interrupt.abort();
  const request = { ...requestFromFlags(options), showSecrets: options.showSecrets, signal: interrupt.signal };
  process.once('SIGINT', stop);
  const { findings, exchanges } = await send(url, request).finally(() => process.off('SIGINT', stop));

  if (options.format === 'json') writeDocument(out, findings, { exchanges: exchanges.map(exchangeJson) });
  else {
    for (const exchange of exchanges) out.write(renderExchange(exchange, out.style));
    if (findings.length > 0) out.write(`\n${renderFindings(findings, out)}${renderSummary(findings, out)}`);
  }
  return interrupt.signal.aborted ? EXIT_INTERRUPTED : exitCodeFor(findings, options.failOn);
}
