// Node's HTTP/2 session reads the socket natively, so an exchange is built from its events and labelled decoded.
import type { ClientHttp2Stream } from 'node:http2';
import type { Socket } from 'node:net';
import { now } from '../capture/events.ts';
import { causeOf } from '../capture/socket-facts.ts';
import { elapsed } from '../capture/timings.ts';
import { type Exchange, type FailureCause, type Header, type HttpResponse, headersNamed } from '../exchange.ts';
import { emptyMessage } from '../wire/parser.ts';
import { Recording } from '../wire/recording.ts';
import type { PreparedRequest } from './request.ts';
import type { Session } from './session.ts';

const HTTP1_ONLY = /^(connection|proxy-connection|host|http2-settings)$/;
const MAX_INTERIM = 100;

function fieldsOf({ url, method, target, headers, body }: PreparedRequest): Record<string, string[] | string> {
  const own = new Map<string, string[]>();
  for (const { name, value } of headers) {
    const lower = name.toLowerCase();
    if (!HTTP1_ONLY.test(lower)) own.set(lower, [...(own.get(lower) ?? []), value]);
  }
  if (body) own.set('content-length', [String(body.length)]);
  const authority = headersNamed(headers, 'host')[0]?.value ?? url.host;
  const scheme = url.protocol.slice(0, -1);
  return { ':method': method, ':scheme': scheme, ':authority': authority, ':path': target, ...Object.fromEntries(own) };
}

function headersOf(raw: readonly string[]): Header[] {
  return raw.flatMap((name, at) => (at % 2 === 1 || name === ':status' ? [] : { name, value: raw[at + 1]! }));
}

function responseOf(fields: Record<string, unknown>, raw: readonly string[]): HttpResponse {
  const line = { status: Number(fields[':status']), reason: '' };
  return { ...emptyMessage(line), version: 'HTTP/2', headers: headersOf(raw) };
}

/** Sends the request over `socket`, and fills in `exchange`, which so far has only its connection. */
export function streamHttp2(
  exchange: Exchange,
  request: PreparedRequest,
  socket: Socket,
  { clock, captureLimit, observer }: Session,
): Promise<void> {
  const { method, target, body = Buffer.alloc(0) } = request;
  const fields = fieldsOf(request);
  const http2 = process.getBuiltinModule('node:http2');
  const session = http2.connect(request.url.origin, {
    createConnection: () => socket,
    settings: { enablePush: false },
  });
  const recording = new Recording();
  recording.limit = captureLimit;
  let mark = now();
  exchange.fidelity = 'decoded';

  function finishPhase(phase: 'send' | 'wait' | 'download'): void {
    exchange.timings[phase] = elapsed(mark, now());
    mark = now();
  }

  return new Promise((resolve) => {
    let ended = false;
    function end(cause?: FailureCause): void {
      if (ended) return;
      ended = true;
      const { response } = exchange;
      if (response) Object.assign(response, { complete: !cause, body: { ...response.body, bytes: recording.bytes } });
      if (cause) exchange.failure = { ...cause, phase: response ? 'download' : exchange.request ? 'wait' : 'send' };
      else finishPhase('download');
      exchange.timings.total = elapsed(exchange.startedAt, now());
      session.destroy();
      socket.destroy();
      resolve();
    }
    const fail = (error: unknown): void => end(causeOf(error));
    session.on('error', fail);

    let stream: ClientHttp2Stream;
    try {
      stream = session.request(fields, { endStream: !request.body }).on('error', fail);
    } catch (error) {
      return fail(error);
    }
    exchange.request = {
      ...emptyMessage({ method, target }),
      version: 'HTTP/2',
      headers: Object.entries(fields).flatMap(([name, values]) => [values].flat().map((value) => ({ name, value }))),
      body: { bytes: body.subarray(0, captureLimit), size: body.length },
      complete: true,
    };
    observer.onHead(exchange, 'request');
    if (request.body) {
      void observer.onBody(exchange, 'request', body);
      stream.end(body);
    }
    finishPhase('send');

    type HeadListener = (fields: Record<string, unknown>, flags: number, raw: string[]) => void;
    const onHead = (event: string, listener: HeadListener): unknown => stream.on(event, listener);
    onHead('headers', (head, _flags, raw) => {
      exchange.response = { ...responseOf(head, raw), complete: true };
      observer.onHead(exchange, 'response');
      exchange.interim[Math.min(exchange.interim.length, MAX_INTERIM - 1)] = exchange.response;
      delete exchange.response;
    });
    onHead('response', (head, _flags, raw) => {
      finishPhase('wait');
      exchange.response = responseOf(head, raw);
      observer.onHead(exchange, 'response');
      clock.active(exchange.response);
    });
    onHead('trailers', (_head, _flags, raw) => exchange.response?.trailers.push(...headersOf(raw)));
    stream.on('data', (bytes: Buffer) => {
      if (ended) return;
      recording.add(bytes, 0, bytes.length);
      exchange.response!.body.size += bytes.length;
      const taken = observer.onBody(exchange, 'response', bytes);
      if (!taken) return clock.active(exchange.response);
      clock.hold();
      stream.pause();
      void taken.then(() => ended || (clock.active(exchange.response), stream.resume()));
    });
    // A stream that was reset, or whose connection was lost, also emits `end`. Only its code tells them apart.
    const finish = (): void => end(exchange.response && !stream.rstCode ? undefined : { kind: 'closed' });
    stream.on('end', () => setImmediate(finish)).on('close', finish);
    clock.active();
    clock.guard(end);
  });
}
