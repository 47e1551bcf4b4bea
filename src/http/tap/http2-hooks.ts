// Node's HTTP/2 session takes the socket's bytes natively, so its streams are watched instead.
import type { ClientHttp2Session, ClientHttp2Stream, OutgoingHttpHeaders } from 'node:http2';
import type { Socket } from 'node:net';
import { systemCode } from '../../findings/error.ts';
import { causeOf } from '../capture/socket-facts.ts';
import type { FailureCause, Header } from '../exchange.ts';
import { before, beforeWrites, hidden, quietly, replaceMethod, type Undo } from './patch.ts';
import type { Note } from './records.ts';
import type { Reporter, TappedSocket } from './tapped-socket.ts';

function sentHeaders(fields: OutgoingHttpHeaders): Header[] {
  const headers = Object.entries(fields).flatMap(([name, values]) =>
    [values ?? []].flat().map((value) => ({ name: name.toLowerCase(), value: String(value) })),
  );
  return headers.sort((a, b) => Number(b.name.startsWith(':')) - Number(a.name.startsWith(':')));
}

function receivedHeaders(raw: readonly string[]): Header[] {
  return raw.flatMap((name, at) => (at % 2 === 1 ? [] : { name, value: raw[at + 1]! }));
}

function watchStream(stream: ClientHttp2Stream, reporter: Reporter, socket?: Socket, connection?: number): void {
  const { sink, now } = reporter;
  const channel = reporter.nextChannel();
  const note = (what: Note): void => sink.note(channel, now(), what);
  let ending = false;

  function end(cause?: FailureCause): void {
    if (ending) return;
    ending = true;
    const report = (): void => note({ type: 'stream-ended', wholeRequest: stream.writableEnded, cause });
    // Node ends the data at once, but announces the headers and trailers that came with that end a tick later.
    if (cause) report();
    else process.nextTick(quietly, report);
  }

  function failure(error?: Error): FailureCause {
    const reason = socket?.errored ?? error?.cause ?? error;
    if (systemCode(reason) && error?.name !== 'AbortError' && !systemCode(reason)?.startsWith('UND_ERR')) {
      return causeOf(reason);
    }
    if (stream.closed && stream.rstCode) {
      const message = `The server reset the stream with HTTP/2 error code ${stream.rstCode}`;
      return { kind: 'error', code: 'ERR_HTTP2_STREAM_ERROR', message };
    }
    return { kind: socket?.destroyed || socket?.readableEnded ? 'closed' : 'aborted' };
  }

  note({ type: 'stream', connection, headers: sentHeaders(stream.sentHeaders) });
  beforeWrites(stream, () => (bytes) => sink.bytes(channel, now(), 'sent', bytes));
  before(stream, 'push', (_, bytes: Buffer | null) => (bytes ? sink.bytes(channel, now(), 'received', bytes) : end()));
  before(stream, 'close', () => end(failure()));
  before(stream, '_destroy', (_, error: Error | null) => end(failure(error ?? undefined)));
  before(stream, 'sendTrailers', (_, fields: OutgoingHttpHeaders) =>
    note({ type: 'stream-trailers', side: 'request', headers: sentHeaders(fields) }),
  );
  replaceMethod(
    stream,
    'emit',
    (emit) =>
      function (...args) {
        const [name, , , raw] = args as [string, unknown, unknown, string[]];
        quietly(() => {
          if (name === 'response' || name === 'headers') note({ type: 'stream-head', headers: receivedHeaders(raw) });
          if (name === 'trailers') note({ type: 'stream-trailers', side: 'response', headers: receivedHeaders(raw) });
        });
        return emit.apply(this, args);
      },
  );
}

export function hookHttp2(reporter: Reporter, tapOf: (socket: Socket) => TappedSocket | undefined): Undo {
  let watching = true;

  /** Wraps a method so that `watch` sees what it returns. */
  function after<Result>(owner: object, name: string, watch: (result: Result) => void): Undo {
    return replaceMethod(
      owner,
      name,
      (original) =>
        new Proxy(original, {
          apply(target, self, args) {
            const result = Reflect.apply(target, self, args) as Result;
            if (watching) quietly(() => watch(result));
            return result;
          },
        }),
    );
  }

  const undo = after(process.getBuiltinModule('node:http2'), 'connect', (session: ClientHttp2Session) => {
    const socket = hidden(session, 'socket') as Socket | undefined;
    const tap = socket && tapOf(socket);
    tap?.claimForHttp2();
    after(session, 'request', (stream: ClientHttp2Stream) => watchStream(stream, reporter, socket, tap?.channel));
  });
  return () => {
    watching = false;
    undo();
  };
}
