// What follows a CONNECT request: decryption, or bytes passed on as they are.
import { isIP } from 'node:net';
import { createSecureContext, createServer } from 'node:tls';
import { advice } from '../../findings/advice.ts';
import { messageOf } from '../../findings/error.ts';
import { causeOf } from '../capture/socket-facts.ts';
import { hostAndPort } from '../exchange.ts';
import type { Leaf } from './authority.ts';
import type { Channel, Hub } from './hub.ts';
import { answerBadGateway, type Link, pass, reset } from './link.ts';
import { Relay } from './relay.ts';
import { originOf, parseAuthority } from './routing.ts';
import { type Destination, dial, type Upstream } from './upstream.ts';

interface Tunnel {
  hub: Hub;
  client: Link;
  destination: Destination;
  /** The CONNECT request. */
  head: Buffer;
}

const ESTABLISHED = Buffer.from('HTTP/1.1 200 Connection established\r\n\r\n');
const TLS_HANDSHAKE = 0x16;
// In some protocols the server speaks first, and the client would wait for ever.
const SILENCE_MS = 3000;

function isHttp(opening: Buffer): boolean {
  return /^[A-Z-]+ (\/|\* HTTP\/1|https?:)/.test(opening.toString('latin1', 0, 64));
}

function missed({ hub, destination }: Tunnel, severity: 'info' | 'warning', why: string, fix?: string): void {
  const subject = hostAndPort(destination.host, destination.port);
  hub.addFinding({
    code: 'not-captured',
    severity,
    subject,
    message: `The tunnel to ${subject} was not read: ${why}.`,
    details: [],
    evidence: { what: 'tunnel' },
    fixes: fix ? [advice(fix)] : [],
  });
}

function splice(tunnel: Tunnel, upstream: Upstream): void {
  const { hub, client, destination } = tunnel;
  let inner: Channel | undefined;
  let classified = false;

  function classify(opening: Buffer, fromClient: boolean): void {
    if (classified) return;
    classified = true;
    if (fromClient && isHttp(opening)) {
      inner = hub.recorder.open({ ...destination, via: upstream.channel.id });
      inner.report({ type: 'connected' });
    } else if (opening[0] !== TLS_HANDSHAKE) missed(tunnel, 'info', 'it does not carry HTTP/1');
    else if (hub.leafFor) missed(tunnel, 'warning', 'the client was silent for too long before it began TLS');
    else missed(tunnel, 'warning', 'it is encrypted', 'Start the proxy with --intercept, and trust its certificate.');
  }

  for (const [from, to] of [
    [client, upstream],
    [upstream, client],
  ] as const) {
    const fromClient = from === client;
    from.socket.on('data', (bytes: Buffer) => {
      classify(bytes, fromClient);
      pass(bytes, from.socket, to.socket);
      inner?.report({ type: fromClient ? 'sent' : 'received', bytes });
    });
    from.socket.on('end', () => {
      if (!fromClient) inner?.report({ type: 'ended', cause: { kind: 'closed' } });
      to.socket.end();
    });
    from.socket.on('error', (error) => {
      inner?.report({ type: 'ended', cause: fromClient ? { kind: 'aborted' } : causeOf(error) });
      reset(to);
    });
    if (from.socket.readableEnded) to.socket.end();
    from.socket.resume();
  }
}

async function passThrough(tunnel: Tunnel, accepted: boolean): Promise<void> {
  const { hub, client, destination, head } = tunnel;
  const gateway = hub.gatewayFor(originOf({ ...destination, secure: true }));
  // Through a gateway, the CONNECT on record is the one that the gateway got.
  const intent = gateway ? undefined : { method: 'CONNECT', url: hostAndPort(destination.host, destination.port) };
  const upstream = await dial(hub, { destination, gateway, intent });
  if ('failed' in upstream) return accepted ? reset(client) : answerBadGateway(client, upstream.failed);
  if (intent) {
    upstream.channel.report({ type: 'sent', bytes: head });
    upstream.channel.report({ type: 'received', bytes: ESTABLISHED });
  }
  upstream.channel.report({ type: 'ended', cause: { kind: 'aborted' } });
  if (client.socket.destroyed) return reset(upstream);
  if (!accepted) client.socket.write(ESTABLISHED);
  splice(tunnel, upstream);
}

async function decrypt(tunnel: Tunnel, leafFor: (host: string) => Promise<Leaf>): Promise<void> {
  const { hub, client, destination } = tunnel;
  const { host, port } = destination;
  let named: Destination = destination;
  const server = createServer({
    ...(await leafFor(host)),
    ALPNProtocols: ['http/1.1', 'http/1.0'],
    // A client that resolved the name itself asks for a tunnel to an address, and gives the name only here.
    SNICallback(name, done) {
      const asked = isIP(host) ? parseAuthority(`${name}:${port}`) : undefined;
      if (!asked) return done(null);
      named = { ...asked, address: host };
      leafFor(asked.host).then((leaf) => done(null, createSecureContext(leaf)), done);
    },
  });
  server.on('secureConnection', (socket) => {
    socket.allowHalfOpen = true;
    socket.on('error', () => socket.destroy());
    const mode = { kind: 'tunnel', destination: { ...named, secure: true } } as const;
    new Relay(hub, { socket, tcp: client.tcp }, mode).start();
  });
  server.on('tlsClientError', (error: Error & { code?: string; reason?: string }) => {
    client.socket.destroy();
    if (error.code === 'ERR_SSL_NO_APPLICATION_PROTOCOL') {
      return missed(tunnel, 'warning', 'the client does not offer HTTP/1.1, which is all that the proxy speaks');
    }
    const fix = "It may not trust the proxy's certificate: it may pin one, or have a trust store of its own.";
    missed(tunnel, 'warning', `the client's TLS handshake failed (${error.reason ?? error.message})`, fix);
  });
  if (!client.socket.destroyed) server.emit('connection', client.socket);
}

/** Leaves the bytes in the socket. Undefined after a silence or a close. */
function peek({ socket }: Link): Promise<Buffer | undefined> {
  return new Promise((resolve) => {
    const timer = setTimeout(finish, SILENCE_MS).unref();
    function finish(bytes?: Buffer): void {
      clearTimeout(timer);
      socket.pause().off('data', finish).off('end', finish);
      if (bytes) socket.unshift(bytes);
      resolve(bytes);
    }
    socket.on('data', finish).on('end', finish).resume();
  });
}

async function serve(tunnel: Tunnel): Promise<void> {
  const { hub, client, destination } = tunnel;
  if (!hub.leafFor) return passThrough(tunnel, false);
  // Accepting first lets a failure upstream be answered inside the tunnel, where clients show the body.
  client.socket.write(ESTABLISHED);
  const opening = await peek(client);
  if (!opening && !client.socket.readable) client.socket.destroy();
  else if (opening?.[0] === TLS_HANDSHAKE) await decrypt(tunnel, hub.leafFor);
  else if (opening && isHttp(opening)) new Relay(hub, client, { kind: 'tunnel', destination }).start();
  else await passThrough(tunnel, true);
}

export function openTunnel(tunnel: Tunnel): void {
  serve(tunnel).catch((error: unknown) => {
    tunnel.client.socket.destroy();
    missed(tunnel, 'warning', `it could not be set up (${messageOf(error)})`);
  });
}
