// The client as a source: one request on a connection of its own.
import { createAssembler } from '../capture/assembler.ts';
import { type ConnectionChange, now } from '../capture/events.ts';
import type { Exchange } from '../exchange.ts';
import { type OpenConnection, openConnection } from './connection.ts';
import type { PreparedRequest } from './request.ts';
import { callUndici } from './undici-client.ts';

export interface RoundTripOptions {
  /** How long nothing may happen before the request has timed out. 30 seconds by default. */
  idleTimeoutMs?: number | undefined;
  /** How many bytes after its head to keep of each message. 16 MiB by default. The rest is only counted. */
  captureLimit?: number | undefined;
  /** PEM certificates to trust instead of Node's. */
  ca?: string | undefined;
  /** Stops the request. What was seen until then is still returned. */
  signal?: AbortSignal | undefined;
}

const IDLE_TIMEOUT_MS = 30_000;
// For a reply whose end cannot be known, and for one that ended while the request was still being sent.
const LINGER_MS = 1000;

export async function roundTrip(request: PreparedRequest, options: RoundTripOptions): Promise<Exchange> {
  const { url, method } = request;
  const { idleTimeoutMs = IDLE_TIMEOUT_MS, captureLimit, ca, signal } = options;
  const secure = url.protocol === 'https:';
  const target = { host: url.hostname.replace(/^\[|\]$/g, ''), port: Number(url.port || (secure ? 443 : 80)), secure };
  const undici = callUndici(request);

  let connection: OpenConnection | undefined;
  let timer: NodeJS.Timeout | undefined;
  let live: Exchange | undefined;
  let onExchange: (exchange: Exchange) => void = () => {};
  const finished = new Promise<Exchange>((resolve) => (onExchange = resolve));
  const assembler = createAssembler({
    source: 'client',
    captureLimit,
    onExchange,
    onHead: (exchange) => (live = exchange),
  });
  const abort = (): void => connection?.end({ kind: 'aborted' });

  function report(change: ConnectionChange): void {
    assembler.push({ ...change, connection: '1', at: now() });
    if (change.type === 'received') undici.receive(change.bytes);
    clearTimeout(timer);
    if (change.type === 'ended') return;
    const lingering = live?.response?.complete || live?.response?.wire?.framing === 'unknown';
    timer = lingering
      ? setTimeout(abort, Math.min(LINGER_MS, idleTimeoutMs))
      : setTimeout(() => connection?.end({ kind: 'timeout', afterMs: idleTimeoutMs }), idleTimeoutMs);
  }

  try {
    connection = await openConnection({ ...target, ca }, report, () =>
      undici.start((bytes) => connection!.write(bytes)),
    );
    report({ type: 'opened', ...target, intent: { method, url: url.href } });
    signal?.addEventListener('abort', abort);
    if (signal?.aborted) abort();
    const exchange = await finished;
    abort();
    const rejection = await undici.close();
    return rejection === undefined ? exchange : { ...exchange, rejection };
  } finally {
    signal?.removeEventListener('abort', abort);
    abort();
  }
}
