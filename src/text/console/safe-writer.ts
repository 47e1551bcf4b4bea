import { systemCode } from '../../findings/error.ts';
import { createEncoder, isAsciiText } from '../charsets/encoder.ts';
import { charsetNamed } from '../charsets/registry.ts';
import { checkPolicy, createFitter, type Fitter, type Losses } from '../fit/fitter.ts';
import type { Policy } from '../fit/policy.ts';
import { chooseEncoding, type EncodingChoice, type EncodingRequest, requestedEncoding } from './encoding-choice.ts';
import { type PlatformFacts, streamKind, thisPlatform } from './platform.ts';

export interface SafeWriterOptions {
  /** Overrides DEVSONDE_ENCODING and what the platform says. */
  encoding?: string | undefined;
  /** `translit` by default. Only `strict` throws on a character. */
  unencodable?: Policy | undefined;
  /** Stands in for the real platform. */
  platform?: PlatformFacts | undefined;
}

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
function makeStandardStreamBlocking(stream: NodeJS.WritableStream): void {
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

function escapeJson(json: string): string {
  return json.replace(/[^\0-\x7f]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

/** Writes text to a stream in the encoding that its reader expects. */
export function createSafeWriter(
  stream: NodeJS.WritableStream = process.stdout,
  options: SafeWriterOptions = {},
): SafeWriter {
  const facts = options.platform ?? thisPlatform();
  const unencodable = checkPolicy(options.unencodable);
  const request: EncodingRequest = {
    stream: streamKind(stream),
    requested: options.encoding === undefined ? undefined : { source: 'the encoding option', value: options.encoding },
  };
  let chosen: EncodingChoice | undefined;
  const choice = (): EncodingChoice => (chosen ??= chooseEncoding(request, facts));
  const forJson = chooseEncoding({ ...request, machine: true }, facts);
  const jsonNeedsEscapes = !forJson.certain || !charsetNamed(forJson.repertoire).form;
  const outlet = openOutlet(stream);

  // ASCII is the same on every console that a platform can report, so the choice and its probe wait for other text.
  const canWait = requestedEncoding(request, facts) === undefined;
  const before = { line: 1, column: 1 };
  let fitter: Fitter | undefined;
  let hasRoom = true;

  function openFitter(): Fitter {
    const encode = createEncoder(charsetNamed(choice().encoding));
    const emit = (text: string): void => void (hasRoom = outlet.writeBytes(encode(text)));
    return createFitter(charsetNamed(choice().repertoire), { unencodable }, emit, before);
  }

  function write(text: string): boolean {
    if (!fitter && canWait && isAsciiText(text)) {
      const lines = text.split('\n');
      before.line += lines.length - 1;
      before.column = (lines.length > 1 ? 1 : before.column) + lines.at(-1)!.length;
      return text === '' || outlet.writeBytes(Buffer.from(text));
    }
    hasRoom = true;
    (fitter ??= openFitter()).flush(text);
    return hasRoom;
  }

  return {
    ...outlet,
    write,
    writeJson: (json) => write(jsonNeedsEscapes ? escapeJson(json) : json),
    choice,
    losses: () => fitter?.losses() ?? { replaced: 0, replacements: [] },
  };
}
