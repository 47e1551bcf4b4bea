import { systemCode } from '../../findings/error.ts';
import type { Losses } from '../fit/fitter.ts';
import type { EncodingChoice } from './encoding-choice.ts';
import { createStreamEncoder, type SafeWriterOptions } from './stream-encoder.ts';

export type { SafeWriterOptions };

/** Each write returns false when the stream is full, and `drained` then waits for it. */
export interface SafeWriter {
  /** Writes at once, so an accent must come in the same call as its letter. A surrogate pair may be split. */
  write(text: string): boolean;
  /** Writes serialised JSON without loss: as `\uXXXX` escapes unless the stream is known to hold Unicode. */
  writeJson(json: string): boolean;
  /** Writes bytes as they are. */
  writeBytes(bytes: Uint8Array): boolean;
  /** Resolves when the stream has taken everything, or its reader has gone. Rejects if the stream failed. */
  drained(): Promise<void>;
  /** Aborted, with the stream's error as its reason, when nothing more can be written. */
  readonly closed: AbortSignal;
  /** The encoding and the evidence for it. */
  choice(): EncodingChoice;
  losses(): Losses;
}

/** Whether a write failed only because the reader has gone, as `head` does. */
export function isClosedPipe(error: unknown): boolean {
  return ['EPIPE', 'EOF', 'ECONNRESET'].includes(systemCode(error) ?? '');
}

/** Node queues writes to a full pipe, and process.exit discards the queue. */
export function makeStandardStreamBlocking(stream: NodeJS.WritableStream): void {
  const { fd, _handle: handle } = stream as { fd?: unknown; _handle?: { setBlocking?(blocking: boolean): void } };
  if (fd === 1 || fd === 2) handle?.setBlocking?.(true);
}

function openOutlet(stream: NodeJS.WritableStream): Pick<SafeWriter, 'writeBytes' | 'drained' | 'closed'> {
  const closing = new AbortController();
  const closed = closing.signal;
  let pending = 0;
  const waiting: (() => void)[] = [];
  const settle = (error?: unknown): void => {
    if (error) closing.abort(error);
    if (pending === 0 || closed.aborted) for (const resume of waiting.splice(0)) resume();
  };
  const written = (error?: Error | null): void => {
    pending--;
    settle(error);
  };
  const throwIfFailed = (): void => {
    if (closed.aborted && !isClosedPipe(closed.reason)) throw closed.reason;
  };
  makeStandardStreamBlocking(stream);
  stream.on('error', settle);
  return {
    closed,
    writeBytes(bytes) {
      throwIfFailed();
      if (closed.aborted) return true;
      pending++;
      return stream.write(bytes, written);
    },
    async drained() {
      if (pending > 0 && !closed.aborted) await new Promise<void>((resume) => waiting.push(resume));
      throwIfFailed();
    },
  };
}

/** Writes text to a stream in the encoding that its reader expects. */
export function createSafeWriter(
  stream: NodeJS.WritableStream = process.stdout,
  options: SafeWriterOptions = {},
): SafeWriter {
  let hasRoom = true;
  const encoder = createStreamEncoder(stream, options, (bytes) => void (hasRoom = outlet.writeBytes(bytes)));
  const outlet = openOutlet(stream);

  function write(text: string): boolean {
    hasRoom = true;
    encoder.write(text);
    return hasRoom;
  }

  return {
    ...outlet,
    write,
    writeJson: (json) => write(encoder.losslessJson(json)),
    choice: encoder.choice,
    losses: encoder.losses,
  };
}
