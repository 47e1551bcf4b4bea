// What the hops of one request share.
import { DEFAULT_CAPTURE_LIMIT } from '../capture/assembler.ts';
import type { Exchange, Side } from '../exchange.ts';
import { type Clock, startClock, type TimeLimits } from './clock.ts';
import type { NetworkOptions } from './connection.ts';
import type { ProxyOptions } from './proxy-choice.ts';

/** Sees each exchange as it happens, with nothing masked. If one of these fails, the request stops and rejects. */
interface LiveObserver {
  /** The head of `exchange[side]` is complete. A 1xx reply is `exchange.response` during its call. */
  onHead: (exchange: Exchange, side: Side) => void;
  /** Every body byte, also past the capture limit, in its Content-Encoding. Reading waits for a returned promise. */
  onBody: (exchange: Exchange, side: Side, bytes: Buffer) => Promise<unknown> | void;
  onExchange: (exchange: Exchange) => void;
}

export interface SessionOptions extends NetworkOptions, ProxyOptions, TimeLimits, Partial<LiveObserver> {
  /** How many bytes after its head to keep of each message. 16 MiB by default. The rest is only counted. */
  captureLimit?: number | undefined;
  /** Offers HTTP/2 in the TLS handshake. `prior-knowledge` also speaks it, unasked, without TLS. */
  http2?: boolean | 'prior-knowledge' | undefined;
}

export interface Session {
  options: SessionOptions;
  captureLimit: number;
  clock: Clock;
  observer: LiveObserver;
  /** Those that have ended, in order. */
  exchanges: Exchange[];
}

/** Runs `work`, and resolves to the exchanges that it made. */
export async function inSession(
  options: SessionOptions,
  work: (session: Session) => Promise<void>,
): Promise<Exchange[]> {
  const broken = new AbortController();
  const clock = startClock({ ...options, signal: AbortSignal.any([broken.signal, options.signal ?? broken.signal]) });
  const exchanges: Exchange[] = [];
  // The observers are called from socket events, where a throw would end the process.
  const fail = (error: unknown): void => queueMicrotask(() => broken.abort(error));
  function guarded(call: () => unknown): Promise<unknown> | undefined {
    try {
      const result = call();
      return result instanceof Promise ? result.catch(fail) : undefined;
    } catch (error) {
      fail(error);
      return undefined;
    }
  }
  const observer: LiveObserver = {
    onHead: (exchange, side) => void guarded(() => options.onHead?.(exchange, side)),
    onBody: (exchange, side, bytes) => guarded(() => options.onBody?.(exchange, side, bytes)),
    onExchange(exchange) {
      exchanges.push(exchange);
      void guarded(() => options.onExchange?.(exchange));
    },
  };
  const captureLimit = options.captureLimit ?? DEFAULT_CAPTURE_LIMIT;
  await work({ options, captureLimit, clock, observer, exchanges }).finally(() => clock.stop());
  broken.signal.throwIfAborted();
  return exchanges;
}
