// undici writes the request and judges the reply, but through a stand-in for the socket. It destroys its socket
// at the first byte that it dislikes, and the rest of that reply is what the user came to see.
import { createRequire } from 'node:module';
import type { Socket } from 'node:net';
import { Duplex } from 'node:stream';
import type { Client } from 'undici';
import { DevsondeError } from '../../findings/error.ts';
import type { PreparedRequest } from './request.ts';

/** What writes a request to a connection, and hears the reply. */
export interface Speaker {
  /** Lets it write the request. */
  start(write: (bytes: Buffer) => Promise<void>): void;
  receive(bytes: Buffer): void;
  /** Resolves to its reason, if it refused the reply. */
  close(): Promise<string | undefined>;
}

// undici's index loads fetch, WebSocket, caches and mocks, and takes several times as long as a whole request.
function loadClient(): typeof Client {
  return createRequire(import.meta.url)('undici/lib/dispatcher/client.js') as typeof Client;
}

/** Throws when undici will not send the request. */
export function callUndici({ url, target, method, headers, body }: PreparedRequest): Speaker {
  let send: (bytes: Buffer) => Promise<void>;
  let connected: ((error: null, socket: Socket) => void) | undefined;
  let failure: Error | undefined;
  let started = (): void => {};
  const ready = new Promise<void>((resolve) => (started = resolve));

  const standIn = new Duplex({
    read() {},
    writev(chunks, done) {
      void send(Buffer.concat(chunks.map(({ chunk }) => chunk as Buffer))).then(() => done());
    },
  }).on('error', () => {});

  const client = new (loadClient())(url.origin, {
    headersTimeout: 0,
    bodyTimeout: 0,
    connect: (_options, callback) => {
      // Asked a second time, undici wants to retry. That would be another exchange.
      if (connected) return;
      connected = callback;
      void ready.then(() => callback(null, standIn as Socket));
    },
  });
  client.dispatch(
    {
      method,
      path: target,
      headers: headers.flatMap(({ name, value }) => [name, value]),
      body,
    },
    { onRequestStart() {}, onResponseError: (_controller, error) => (failure ??= error) },
  );
  if (failure)
    throw new DevsondeError('invalid-argument', `undici cannot send this request: ${failure.message}.`, {
      cause: failure,
    });

  return {
    start(write) {
      send = write;
      started();
    },
    receive(bytes) {
      if (!standIn.destroyed) standIn.push(bytes);
    },
    async close() {
      await new Promise((resolve) => setImmediate(resolve));
      const reason = failure?.message;
      void client.destroy();
      return reason;
    },
  };
}
