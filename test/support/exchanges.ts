import { createAssembler } from '../../src/http/capture/assembler.ts';
import type { Exchange } from '../../src/http/exchange.ts';

export const GET = 'GET /a HTTP/1.1\r\nHost: h\r\n\r\n';

/** The exchange that these bytes make on a connection that then closes. Strings hold one character per byte. */
export function exchangeOf(sent: string, received: string) {
  const exchanges: Exchange[] = [];
  const assembler = createAssembler({ source: 'tap', onExchange: (done) => exchanges.push(done) });
  const base = { connection: 'c', at: 0 };
  assembler.push({ ...base, type: 'opened', host: 'h', port: 80, secure: false });
  assembler.push({ ...base, type: 'sent', bytes: Buffer.from(sent, 'latin1') });
  assembler.push({ ...base, type: 'received', bytes: Buffer.from(received, 'latin1') });
  assembler.push({ ...base, type: 'ended', cause: { kind: 'closed' } });
  return exchanges[0]!;
}

/** A message with these header lines, and a body that is sized, or in chunks of `chunkSize`. */
export function message(start: string, headers: string[], body: Buffer | string, chunkSize?: number) {
  const bytes = Buffer.from(body).toString('latin1');
  const head = [start, ...headers].join('\r\n');
  if (!chunkSize) return `${head}\r\nContent-Length: ${bytes.length}\r\n\r\n${bytes}`;
  const chunks = bytes.replace(
    new RegExp(`[^]{1,${chunkSize}}`, 'g'),
    (part) => `${part.length.toString(16)}\r\n${part}\r\n`,
  );
  return `${head}\r\nTransfer-Encoding: chunked\r\n\r\n${chunks}0\r\n\r\n`;
}

export function reply(headers: string[], body: Buffer | string, chunkSize?: number) {
  return message('HTTP/1.1 200 OK', headers, body, chunkSize);
}
