// The client as a source: one request on a connection of its own, through a proxy's tunnel if need be.
import type { Socket } from 'node:net';
import { createAssembler } from '../capture/assembler.ts';
import { type ConnectionChange, now } from '../capture/events.ts';
import { type Exchange, type Header, type HttpResponse, hostAndPort } from '../exchange.ts';
import { type Endpoint, endpointOf, openConnection } from './connection.ts';
import { streamHttp2 } from './http2-stream.ts';
import { type ForwardProxy, proxyFor } from './proxy-choice.ts';
import type { PreparedRequest } from './request.ts';
import type { Session } from './session.ts';
import { type Speaker, callUndici } from './undici-client.ts';

interface Leg {
  endpoint: Endpoint;
  /** What is known of the exchange before it begins. */
  known: Pick<Exchange, 'method' | 'url' | 'proxy' | 'redirectedFrom'>;
  speaker: Speaker;
  tunnel?: Tunnel | undefined;
  /** The request, when HTTP/2 may carry it. */
  forHttp2?: PreparedRequest | undefined;
}

interface Tunnel {
  socket: Socket;
  id: string;
}

function verbatim(bytes: Buffer): Speaker {
  return { start: (write) => void write(bytes), receive() {}, close: () => Promise.resolve(undefined) };
}

/** Resolves when the connection has done its work: to the tunnel, if that work was to open one. */
async function converse({ endpoint, known, speaker, tunnel, forHttp2 }: Leg, session: Session): Promise<Tunnel | void> {
  const { options, clock, observer, captureLimit } = session;
  const firstId = session.exchanges.length + 1;
  const id = String(firstId);
  const forTunnel = known.method === 'CONNECT' && known.proxy !== undefined && !tunnel;
  const ended: Exchange[] = [];
  /** Raw bytes may hold several requests. */
  let newest = firstId;
  let reply: HttpResponse | undefined;
  let alpn: string | undefined;
  let taken: Promise<unknown> | undefined;
  let handedOver: Socket | undefined;
  let done = (): void => {};
  const finished = new Promise<void>((resolve) => (done = resolve));
  const named = (exchange: Exchange): Exchange => (exchange.id === firstId ? Object.assign(exchange, known) : exchange);

  const assembler = createAssembler({
    source: 'client',
    captureLimit,
    firstId,
    onHead(exchange, side) {
      newest = Math.max(newest, exchange.id);
      if (side === 'response') reply = exchange.response;
      observer.onHead(named(exchange), side);
    },
    onBody: (exchange, side, bytes) => void (taken = observer.onBody(exchange, side, bytes) ?? taken),
    onExchange(exchange) {
      ended.push(named(exchange));
      reply = undefined;
      if (forTunnel && exchange.tunnel) handedOver = connection.detach();
      if (exchange.id >= newest) done();
    },
  });

  // A 1xx reply is complete, and yet the wait goes on.
  const active = (): void => clock.active(reply && (reply.status >= 200 || reply.status < 100) ? reply : undefined);

  function report(change: ConnectionChange): void {
    if (change.type === 'secured') alpn = change.tls.alpn;
    assembler.push({ ...change, connection: id, at: now() });
    if (change.type === 'received') speaker.receive(change.bytes);
    if (change.type === 'ended') return done();
    if (!taken || change.type !== 'received') return active();
    const socket = connection.socket().pause();
    clock.hold();
    void taken.then(() => socket.destroyed || (active(), socket.resume()));
    taken = undefined;
  }

  const route = { ...endpoint, over: tunnel?.socket, offerHttp2: forHttp2 !== undefined };
  const connection = openConnection(route, options, report, () => {
    if (!forTunnel) clock.connected();
    active();
    if (!forHttp2 || (endpoint.secure ? alpn !== 'h2' : options.http2 !== 'prior-knowledge')) {
      return speaker.start((bytes) => connection.write(bytes));
    }
    handedOver = connection.detach();
    // Ending the conversation yields an exchange with the connection's facts and timings.
    assembler.finish(now());
  });
  report({ type: 'opened', ...endpoint, via: tunnel?.id, intent: known });
  clock.guard((cause) => connection.end(cause));
  await finished;
  connection.end({ kind: 'aborted' });

  const first = ended[0]!;
  if (handedOver && forHttp2) {
    delete first.failure;
    await streamHttp2(first, forHttp2, handedOver, session);
  }
  const rejection = await speaker.close();
  if (rejection !== undefined) first.rejection = rejection;
  for (const exchange of ended) observer.onExchange(exchange);
  if (handedOver && forTunnel) return { socket: handedOver, id };
}

function proxyHeaders({ authorization }: ForwardProxy): Header[] {
  return authorization === undefined ? [] : [{ name: 'Proxy-Authorization', value: authorization }];
}

function connectRequest(authority: string, proxy: ForwardProxy): Buffer {
  const lines = [{ name: 'Host', value: authority }, ...proxyHeaders(proxy)].map((h) => `${h.name}: ${h.value}\r\n`);
  return Buffer.from(`CONNECT ${authority} HTTP/1.1\r\n${lines.join('')}\r\n`, 'latin1');
}

/** Adds the request's exchange to the session, after that of its CONNECT if it needs one. */
export async function roundTrip(request: PreparedRequest, session: Session, redirectedFrom?: number): Promise<void> {
  const { url, method, raw } = request;
  const server = endpointOf(url);
  const proxy = proxyFor(url, session.options);
  const via = proxy && { proxy: hostAndPort(proxy.host, proxy.port) };
  const known = { method, url: url.href, ...via, ...(redirectedFrom === undefined ? {} : { redirectedFrom }) };
  const gateway = proxy && { host: proxy.host, port: proxy.port, secure: proxy.secure };

  // Raw bytes cannot be rewritten for a proxy, so they are tunnelled too.
  if (proxy && gateway && !server.secure && !raw) {
    const headers = [...request.headers, ...proxyHeaders(proxy)];
    const speaker = callUndici({ ...request, target: url.origin + request.target, headers });
    session.clock.connecting();
    await converse({ endpoint: gateway, known, speaker }, session);
    return;
  }

  const speaker = raw ? verbatim(raw) : callUndici(request);
  session.clock.connecting();
  let tunnel: Tunnel | undefined;
  if (proxy && gateway) {
    const authority = hostAndPort(server.host, server.port);
    const asking = verbatim(connectRequest(authority, proxy));
    const leg = { endpoint: gateway, known: { method: 'CONNECT', url: authority, ...via }, speaker: asking };
    tunnel = (await converse(leg, session)) ?? undefined;
    if (!tunnel) {
      await speaker.close();
      return;
    }
  }
  const forHttp2 = session.options.http2 && !raw ? request : undefined;
  await converse({ endpoint: server, known, speaker, tunnel, forHttp2 }, session).catch((error: unknown) => {
    tunnel?.socket.destroy();
    throw error;
  });
}
