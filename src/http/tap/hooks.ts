// Taps every client socket of this thread. It adds no listener and reads from no stream, so nothing behaves differently.
import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import type { Socket } from 'node:net';
import { hookHttp2 } from './http2-hooks.ts';
import { before, beforeWrites, hidden, quietly, type Undo } from './patch.ts';
import type { Sink } from './records.ts';
import { type Endpoint, type Reporter, TappedSocket } from './tapped-socket.ts';

interface ConnectOptions {
  host?: string;
  servername?: string;
  port?: number | string;
  path?: string | null;
  onread?: unknown;
}

function endpointOf(first: unknown, second: unknown): Endpoint {
  // net.connect() passes its arguments on as one array.
  const given: unknown = Array.isArray(first) ? first[0] : first;
  if (typeof given === 'object') {
    const { host, port, path, onread } = given as ConnectOptions;
    return { host: path || host || 'localhost', port: path ? 0 : Number(port), onread: Boolean(onread) };
  }
  if (Number.isNaN(Number(given))) return { host: given as string, port: 0 };
  return { host: typeof second === 'string' ? second : 'localhost', port: Number(given) };
}

export function installHooks(sink: Sink): Undo {
  const { prototype } = process.getBuiltinModule('node:net').Socket;
  // Taken now, before a test can fake the clock.
  const { timeOrigin } = performance;
  const sinceOrigin = performance.now.bind(performance);
  let lastChannel = 0;
  const reporter: Reporter = { sink, now: () => timeOrigin + sinceOrigin(), nextChannel: () => ++lastChannel };
  /** `null` marks a socket that is not a client's. */
  const tapped = new WeakMap<Socket, TappedSocket | null>();
  const unexplained = new WeakMap<object, (method: string, target: string) => void>();

  function track(socket: Socket, endpoint: Endpoint): TappedSocket {
    const tap = new TappedSocket(socket, endpoint, reporter);
    tapped.set(socket, tap);
    return tap;
  }

  /** A kept-alive connection can be older than the hooks. */
  function adopt(socket: Socket): TappedSocket | undefined {
    tapped.set(socket, null);
    const { server, servername, remoteAddress, remotePort } = socket as Socket & ConnectOptions & { server?: unknown };
    if (server || !remoteAddress || !remotePort) return;
    const tap = track(socket, { host: servername || remoteAddress, port: remotePort });
    tap.event('connect');
    if ('encrypted' in socket) tap.event('secureConnect');
    return tap;
  }

  /** TLS on a socket that the program already has, as through a proxy's tunnel. */
  function startTls(socket: Socket & { _parent?: Socket }): void {
    if (tapped.get(socket)) return;
    const outer = socket._parent && tapped.get(socket._parent);
    const { host, servername, port } = (hidden(socket, 'connect-options') ?? {}) as ConnectOptions;
    const tap = track(socket, {
      host: servername || host || outer?.endpoint.host || 'localhost',
      port: Number(port || (outer?.state === 'undecided' ? outer.endpoint.port : 443)),
      via: outer?.state === 'http' ? outer.channel : undefined,
    });
    tap.event('connect');
  }

  function destroyed(socket: Socket, error: unknown): void {
    tapped.get(socket)?.destroyed(error, (report) => {
      if (error && typeof error === 'object') unexplained.set(error, report);
    });
  }

  // undici writes nothing until it has connected. It fails the request with the socket's own error, which links the two.
  function onRequestError(message: unknown): void {
    const { request, error } = message as { request: { method: string; path: string }; error: object };
    quietly(() => unexplained.get(error)?.(request.method, request.path));
  }
  subscribe('undici:request:error', onRequestError);

  const undos = [
    () => void unsubscribe('undici:request:error', onRequestError),
    before(prototype, 'connect', (socket, first, second) => void track(socket, endpointOf(first, second))),
    before(process.getBuiltinModule('node:tls').TLSSocket.prototype, '_start', startTls),
    before(prototype, 'push', (socket, bytes: Buffer | null) => tapped.get(socket)?.received(bytes)),
    before(prototype, '_destroy', destroyed),
    before(prototype, 'emit', (socket, name: string, detail: unknown) => {
      if (name === 'error') destroyed(socket, detail);
      else if (name !== 'data' && name !== 'readable') tapped.get(socket)?.event(name, detail);
    }),
    ...beforeWrites(prototype, (socket) => {
      const known = tapped.get(socket);
      const tap = known === undefined ? adopt(socket) : known;
      return tap?.state === 'ignored' ? undefined : tap?.sent;
    }),
    hookHttp2(reporter, (socket) => tapped.get(socket) ?? undefined),
  ];
  return () => undos.forEach((undo) => undo());
}
