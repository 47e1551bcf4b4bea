import { once } from 'node:events';
import { type AddressInfo, createServer, type Socket } from 'node:net';
import { createServer as createTlsServer, type TlsOptions } from 'node:tls';
import { onTestFinished } from 'vitest';

/** One connection as the server saw it. Strings hold one character per byte. */
export interface Peer {
  socket: Socket;
  received: string;
  sent: string;
  write(bytes: string): void;
  end(bytes?: string): void;
}

/** A string is written as it is, and the connection stays open. */
export type Reply = string | ((peer: Peer, request: string) => void);

// Deliberately not devsonde's parser, which this server is there to check.
function requestSize(bytes: string) {
  const head = bytes.indexOf('\r\n\r\n') + 4;
  if (head === 3) return undefined;
  if (/^transfer-encoding:.*chunked/im.test(bytes.slice(0, head))) {
    const last = /\r\n0\r\n(.+\r\n)*\r\n/.exec(bytes.slice(head - 2));
    return last ? head - 2 + last.index + last[0].length : undefined;
  }
  const size = head + Number(/^content-length: *(\d+)/im.exec(bytes.slice(0, head))?.[1] ?? 0);
  return size <= bytes.length ? size : undefined;
}

/** A loopback server for the current test. It answers each whole request, and records every byte in `peers`. */
export async function rawServer(
  reply: Reply,
  { tls, onConnect }: { tls?: TlsOptions; onConnect?: (peer: Peer) => void } = {},
) {
  const peers: Peer[] = [];
  const sockets: Socket[] = [];

  function serve(socket: Socket) {
    const peer: Peer = {
      socket,
      received: '',
      sent: '',
      write(bytes) {
        peer.sent += bytes;
        socket.write(bytes, 'latin1');
      },
      end(bytes = '') {
        peer.write(bytes);
        socket.end();
      },
    };
    peers.push(peer);
    let pending = '';
    socket
      .on('error', () => {})
      .on('data', (bytes) => {
        peer.received += bytes.toString('latin1');
        pending += bytes.toString('latin1');
        for (let size = requestSize(pending); size !== undefined; size = requestSize(pending)) {
          const request = pending.slice(0, size);
          pending = pending.slice(size);
          if (typeof reply === 'string') peer.write(reply);
          else reply(peer, request);
        }
      });
    onConnect?.(peer);
  }

  const server = tls ? createTlsServer(tls, serve) : createServer(serve);
  server.on('connection', (socket: Socket) => sockets.push(socket));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address() as AddressInfo;

  async function close() {
    for (const socket of sockets) socket.destroy();
    await new Promise((resolve) => server.close(resolve));
  }
  onTestFinished(close);
  return { url: `${tls ? 'https' : 'http'}://127.0.0.1:${port}`, port, peers, close };
}
