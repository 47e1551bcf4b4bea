// What all the connections of one proxy share.
import type { AddressInfo, Socket } from 'node:net';
import type { SecureContext } from 'node:tls';
import { createAssembler } from '../capture/assembler.ts';
import { type ConnectionChange, now, type Observer, type Opened } from '../capture/events.ts';
import type { ForwardProxy } from '../client/proxy-choice.ts';
import type { Exchange } from '../exchange.ts';
import type { HttpFinding } from '../findings.ts';
import type { Leaf } from './authority.ts';

/** The record of one upstream connection. */
export interface Channel {
  id: string;
  report(change: ConnectionChange): void;
  /** The exchange whose reply began last. */
  answering?: Exchange;
  /** The exchange that ended last. */
  ended?: Exchange;
}

export interface Recorder {
  /** `proxy` is the `host:port` of the forward proxy that the connection leads to. */
  open(opened: Omit<Opened, 'type'>, proxy?: string): Channel;
  finish(): void;
}

export interface Hub {
  recorder: Recorder;
  bound: AddressInfo;
  /** The authorities that servers are verified against. */
  trusted(): SecureContext;
  insecure: boolean;
  gatewayFor(url: URL): ForwardProxy | undefined;
  /** Absent when tunnels are not decrypted. */
  leafFor: ((host: string) => Promise<Leaf>) | undefined;
  addFinding(finding: HttpFinding): void;
  /** Has the socket destroyed when the proxy closes. */
  track(socket: Socket): void;
}

export function createRecorder(observer: Observer, captureLimit: number | undefined): Recorder {
  const open = new Map<string, { channel: Channel; proxy: string | undefined }>();
  let lastId = 0;

  function claim(exchange: Exchange): Channel {
    const { channel, proxy } = open.get(exchange.connection!.id)!;
    if (proxy !== undefined) exchange.proxy = proxy;
    return channel;
  }

  const assembler = createAssembler({
    source: 'proxy',
    captureLimit,
    onBody: observer.onBody?.bind(observer),
    onTunnel: observer.onTunnel?.bind(observer),
    onHead(exchange, side) {
      const channel = claim(exchange);
      if (side === 'response') channel.answering = exchange;
      observer.onHead?.(exchange, side);
    },
    onExchange(exchange) {
      claim(exchange).ended = exchange;
      observer.onExchange(exchange);
    },
  });

  return {
    open(opened, proxy) {
      const id = String(++lastId);
      const report = (change: ConnectionChange): void => {
        assembler.push({ ...change, connection: id, at: now() });
        if (change.type === 'ended') open.delete(id);
      };
      const channel = { id, report };
      open.set(id, { channel, proxy });
      report({ type: 'opened', ...opened });
      return channel;
    },
    finish: () => assembler.finish(now()),
  };
}
