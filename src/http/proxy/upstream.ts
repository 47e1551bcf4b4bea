// Reaches a server: directly, or through the forward proxy that the user already had.
import { once } from 'node:events';
import type { Socket } from 'node:net';
import type { Opened } from '../capture/events.ts';
import { causeOf, tlsFactsOf } from '../capture/socket-facts.ts';
import { type Endpoint, openConnection, refusalOf, startTls } from '../client/connection.ts';
import type { ForwardProxy } from '../client/proxy-choice.ts';
import { type Exchange, type FailureCause, hostAndPort } from '../exchange.ts';
import type { Channel, Hub } from './hub.ts';
import type { Link } from './link.ts';
import { isOwnAddress } from './own-address.ts';

export interface Upstream extends Link {
  channel: Channel;
}

export interface Destination extends Endpoint {
  /** Where to connect, when the client resolved `host` itself. */
  address?: string | undefined;
}

export interface Route {
  destination: Destination;
  gateway: ForwardProxy | undefined;
  /** The gateway takes requests in absolute form. Otherwise it is asked for a tunnel. */
  absolute?: boolean;
  intent?: Opened['intent'];
}

export type Dialled = Upstream | { failed: Exchange | undefined };

const CONNECT_TIMEOUT_MS = 30_000;
const TIMED_OUT: FailureCause = { kind: 'timeout', afterMs: CONNECT_TIMEOUT_MS, limit: 'connect' };
const LOOP: FailureCause = {
  kind: 'error',
  code: 'PROXY_LOOP',
  message: "That is the proxy's own address, so the request would loop.",
};

function establish(hub: Hub, to: Destination, channel: Channel): Promise<Socket | undefined> {
  const resolve = to.address ? { [`*:${to.port}`]: [to.address] } : undefined;
  return new Promise((settle) => {
    let loops = false;
    const connection = openConnection(
      { ...to, secure: false },
      { resolve },
      (change) => {
        if (change.type === 'connected' && change.remote) loops = isOwnAddress(hub.bound, change.remote);
        if (!loops || change.type === 'ended') channel.report(change);
        if (change.type === 'ended') done(undefined);
      },
      () => (loops ? connection.end(LOOP) : done(connection.detach())),
    );
    const timer = setTimeout(() => connection.end(TIMED_OUT), CONNECT_TIMEOUT_MS).unref();
    hub.track(connection.socket());

    function done(socket: Socket | undefined): void {
      clearTimeout(timer);
      settle(socket);
    }
  });
}

/** Apart from `openConnection`, because the relay needs the plain socket too, and a loop is refused before TLS. */
async function encrypt(hub: Hub, plain: Socket, to: Endpoint, channel: Channel): Promise<Socket | undefined> {
  const socket = startTls(plain, to, hub.trusted());
  hub.track(socket);
  const signal = AbortSignal.timeout(CONNECT_TIMEOUT_MS);
  let cause: FailureCause;
  try {
    await once(socket, 'secureConnect', { signal });
    const tls = tlsFactsOf(socket);
    channel.report({ type: 'secured', tls });
    const refusal = refusalOf(tls, hub.insecure);
    if (!refusal) return socket;
    cause = refusal;
  } catch (error) {
    cause = signal.aborted ? TIMED_OUT : causeOf(error);
  }
  channel.report({ type: 'ended', cause });
  socket.destroy();
  return undefined;
}

async function reach(hub: Hub, to: Destination, channel: Channel, tunnel?: Link): Promise<Dialled> {
  const plain = tunnel?.socket ?? (await establish(hub, to, channel));
  if (tunnel) channel.report({ type: 'connected' });
  const socket = plain && to.secure ? await encrypt(hub, plain, to, channel) : plain;
  if (!plain || !socket) return { failed: channel.ended };
  socket.allowHalfOpen = true;
  return { socket, tcp: tunnel?.tcp ?? plain, channel };
}

function askForTunnel({ socket, channel }: Upstream, authority: string, gateway: ForwardProxy): Promise<boolean> {
  const credentials = gateway.authorization ? `Proxy-Authorization: ${gateway.authorization}\r\n` : '';
  const request = Buffer.from(`CONNECT ${authority} HTTP/1.1\r\nHost: ${authority}\r\n${credentials}\r\n`, 'latin1');
  return new Promise((settle) => {
    const timer = setTimeout(() => finish(TIMED_OUT), CONNECT_TIMEOUT_MS).unref();
    const failed = (error: Error): void => finish(causeOf(error));
    const closed = (): void => finish({ kind: 'closed' });

    // One byte at a time leaves in the socket whatever the server says behind the gateway's answer.
    function read(): void {
      for (let byte; !channel.ended && (byte = socket.read(1) as Buffer | null); ) {
        channel.report({ type: 'received', bytes: byte });
      }
      if (channel.ended) finish({ kind: 'aborted' });
    }

    function finish(cause: FailureCause): void {
      clearTimeout(timer);
      socket.off('readable', read).off('error', failed).off('end', closed);
      channel.report({ type: 'ended', cause });
      if (!channel.ended?.tunnel) socket.destroy();
      settle(channel.ended?.tunnel === true);
    }

    socket.on('readable', read).on('error', failed).on('end', closed).write(request);
    channel.report({ type: 'sent', bytes: request });
  });
}

export async function dial(hub: Hub, { destination, gateway, absolute, intent }: Route): Promise<Dialled> {
  const { recorder } = hub;
  if (!gateway) return reach(hub, destination, recorder.open({ ...destination, intent }));
  const proxy = hostAndPort(gateway.host, gateway.port);
  if (absolute) return reach(hub, gateway, recorder.open({ ...gateway, intent }, proxy));

  const authority = hostAndPort(destination.address ?? destination.host, destination.port);
  const asking = recorder.open({ ...gateway, intent: { method: 'CONNECT', url: authority } }, proxy);
  const tunnel = await reach(hub, gateway, asking);
  if ('failed' in tunnel || !(await askForTunnel(tunnel, authority, gateway))) return { failed: asking.ended };
  return reach(hub, destination, recorder.open({ ...destination, via: asking.id, intent }), tunnel);
}
