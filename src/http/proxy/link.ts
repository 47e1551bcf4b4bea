// One side of a relayed connection, and the ways in which it can end.
import type { Socket } from 'node:net';
import { checkExchange } from '../checks/check-exchange.ts';
import type { Exchange } from '../exchange.ts';

export interface Link {
  /** Carries plaintext. */
  socket: Socket;
  /** The TCP socket beneath it, which alone can send a reset. */
  tcp: Socket;
}

/** Writes to `to`, and holds `from` back for as long as `to` is behind. */
export function pass(bytes: Buffer, from: Socket, to: Socket): void {
  if (!to.writable || to.write(bytes) || from.isPaused()) return;
  from.pause();
  to.once('drain', () => from.resume());
}

/** Resets the connection, after what was already written to it. */
export function reset({ socket, tcp }: Link): void {
  const cut = (): void => {
    if (!tcp.destroyed && !socket.writableEnded) tcp.resetAndDestroy();
    else socket.destroy();
  };
  if (socket.writable && socket.writableLength > 0) socket.write('', cut);
  else cut();
}

/** The proxy's own answer, which ends the connection. */
export function refuse({ socket }: Link, status: string, lines: readonly string[]): void {
  const body = `devsonde proxy: ${lines.join('\n')}\n`;
  const head = [
    `HTTP/1.1 ${status}`,
    'Server: devsonde',
    'Content-Type: text/plain; charset=utf-8',
    'X-Content-Type-Options: nosniff',
    `Content-Length: ${Buffer.byteLength(body)}`,
    'Connection: close',
  ];
  // Closing with bytes unread would reset the connection, and the client could lose the answer.
  socket.removeAllListeners('data').resume();
  if (socket.writable) socket.end(`${head.join('\r\n')}\r\n\r\n${body}`);
}

export function answerBadGateway(client: Link, failed: Exchange | undefined): void {
  const lines = (failed ? checkExchange(failed) : []).flatMap(({ code, message, details, fixes }) => [
    `${code}: ${message}`,
    ...(details ?? []),
    ...fixes.map((fix) => fix.summary),
  ]);
  refuse(client, '502 Bad Gateway', lines.length > 0 ? lines : ['The server could not be reached.']);
}
