import { count } from '../../src/findings/wording.ts';
import { PHASES } from '../../src/http/capture/timings.ts';
import { type Exchange, hostAndPort, messagesOf } from '../../src/http/exchange.ts';
import { printable } from '../../src/text/printable.ts';
import { messageLines } from './exchange-message.ts';
import type { Style } from './style.ts';

function openingNotes({ method, url, connection, fidelity, request }: Exchange): string[] {
  const { remote, tls } = connection ?? {};
  const notes = [`${method} ${url}`.trim()];
  if (remote)
    notes.push(
      `Connected to ${hostAndPort(remote.address, remote.port)}${tls ? `, ${tls.version}, ${tls.cipher}` : ''}`,
    );
  if (fidelity === 'decoded') notes.push('Decoded: these are not the bytes on the wire.');
  if (!request) notes.push('Nothing was sent.');
  return notes;
}

function closingNotes(exchange: Exchange): string[] {
  const { response, timings, failure, rejection } = exchange;
  const notes: string[] = [];
  if (failure?.kind === 'aborted') notes.push('Stopped before the end of a reply was seen.');
  if (rejection !== undefined) notes.push(`undici refuses this reply: ${rejection}`);
  if (messagesOf(exchange).some(({ headers }) => headers.some(({ masked }) => masked))) {
    notes.push('Secrets are masked with *. --show-secrets shows them.');
  }
  if (response && timings.total !== undefined) {
    const phases = PHASES.flatMap((phase) =>
      timings[phase] === undefined ? [] : `${phase} ${Math.round(timings[phase])}`,
    );
    notes.push(`${count(response.body.size, 'body byte')} in ${Math.round(timings.total)} ms (${phases.join(', ')})`);
  }
  return notes;
}

/** Lines with `>` were sent, lines with `<` were received, and lines with `*` are devsonde's own. */
export function renderExchange(exchange: Exchange, style: Style): string {
  const noted = (notes: string[]): string[] => notes.map((note) => style.dim(`* ${printable(note)}`));
  const blocks = [
    noted(openingNotes(exchange)),
    ...messagesOf(exchange).map((message) => messageLines(message, style)),
    noted(closingNotes(exchange)),
  ];
  return `${blocks
    .filter((lines) => lines.length > 0)
    .map((lines) => lines.join('\n').replace(/^\n/, ''))
    .join('\n\n')}\n`;
}
