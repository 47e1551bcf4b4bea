import { Transform, type TransformCallback } from 'node:stream';
import { NO_BYTES } from '../wire/recording.ts';
import { CodingError, type Decompressor } from './codings.ts';
import { brotliDecompressor, deflateDecompressor, gzipDecompressor } from './zlib.ts';
import { zstdDecompressor } from './zstd.ts';

const DECOMPRESSORS: ReadonlyMap<string, () => Decompressor> = new Map([
  ['gzip', gzipDecompressor],
  ['deflate', deflateDecompressor],
  ['br', brotliDecompressor],
  ['zstd', zstdDecompressor],
]);

// Each coding holds a window in memory.
const MOST_CODINGS = 5;

/** One for each coding, in the order in which they are undone. Throws a `CodingError` for one that is unknown. */
export function decompressorsFor(codings: readonly string[]): Decompressor[] {
  if (codings.length > MOST_CODINGS) {
    throw new CodingError(codings[0]!, 'unsupported', `more than ${MOST_CODINGS} codings are stacked`);
  }
  return codings.toReversed().map((coding) => {
    const create = DECOMPRESSORS.get(coding);
    if (!create) throw new CodingError(coding, 'unsupported', 'only gzip, deflate, br and zstd can be decoded');
    return create();
  });
}

class DecoderStream extends Transform {
  readonly #decompressor: Decompressor;
  #empty = true;
  #paused: (() => void) | undefined;

  constructor(decompressor: Decompressor) {
    super();
    this.#decompressor = decompressor;
  }

  // One chunk can inflate to gigabytes, so the reader sets the pace within a chunk too.
  #pump(pieces: Iterator<Buffer>, done: TransformCallback): void {
    try {
      for (let piece = pieces.next(); !piece.done; piece = pieces.next()) {
        this.push(piece.value);
        if (this.readableLength < this.readableHighWaterMark) continue;
        this.#paused = () => this.#pump(pieces, done);
        return;
      }
    } catch (error) {
      return done(error as Error);
    }
    done();
  }

  override _read(size: number): void {
    const resume = this.#paused;
    this.#paused = undefined;
    if (resume) setImmediate(resume);
    else super._read(size);
  }

  override _transform(bytes: Buffer, _: string, done: TransformCallback): void {
    this.#empty &&= bytes.length === 0;
    this.#pump(this.#decompressor.feed(bytes, false)[Symbol.iterator](), done);
  }

  override _flush(done: TransformCallback): void {
    if (this.#empty) done();
    else this.#pump(this.#decompressor.feed(NO_BYTES, true)[Symbol.iterator](), done);
  }
}

/**
 * For `pipeline(source, ...contentDecoder(codingsOf(headers)), sink)`. Throws a `CodingError` for an unknown coding,
 * and the streams fail with one. An empty body, as after HEAD, is no fault.
 */
export function contentDecoder(codings: readonly string[]): Transform[] {
  return decompressorsFor(codings).map((decompressor) => new DecoderStream(decompressor));
}
