// Node 20 has no zstd. fzstd allocates whatever window a frame asks for and inflates all that it is given at once,
// so frames are checked here and handed over a block at a time.
import { createRequire } from 'node:module';
import type * as Fzstd from 'fzstd';
import { messageOf } from '../../findings/error.ts';
import { NO_BYTES } from '../wire/recording.ts';
import { CodingError, type Decompressor } from './codings.ts';

const ZSTD_MAGIC = 0xfd2fb528;
const LARGEST_WINDOW = 32 * 1024 * 1024;
const LARGEST_BLOCK = 128 * 1024;
const REPEATED_BYTE = 1;

interface Frame {
  decoder: Fzstd.Decompress;
  checksumSize: number;
}

/** The size of a frame's header, or undefined until all of it is there. */
function headerSize(bytes: Buffer): number | undefined {
  const flags = bytes[4]!;
  const oneSegment = (flags & 0x20) !== 0;
  const sizeBytes = [oneSegment ? 1 : 0, 2, 4, 8][flags >> 6]!;
  const size = (oneSegment ? 5 : 6) + [0, 1, 2, 4][flags & 3]! + sizeBytes;
  if (bytes.length < size) return undefined;
  const window = oneSegment
    ? bytes.subarray(size - sizeBytes, size).reduceRight((sum, byte) => sum * 256 + byte, 0)
    : 2 ** (10 + (bytes[5]! >> 3)) * (1 + (bytes[5]! & 7) / 8);
  if (window > LARGEST_WINDOW) throw new CodingError('zstd', 'unsupported', 'its window is over the limit of 32 MiB');
  return size;
}

export function zstdDecompressor(): Decompressor {
  const { Decompress } = createRequire(import.meta.url)('fzstd') as typeof Fzstd;
  const made: Buffer[] = [];
  let held = NO_BYTES;
  let frame: Frame | undefined;
  let skip = 0;

  function push({ decoder }: Frame, size: number, last: boolean): void {
    try {
      decoder.push(held.subarray(0, size), last);
    } catch (error) {
      throw new CodingError('zstd', 'corrupt', messageOf(error));
    }
    held = held.subarray(size);
  }

  function readHeader(): boolean {
    if (held.length < 8) return false;
    const magic = held.readUInt32LE(0);
    if (magic >>> 4 === 0x184d2a5) {
      skip = 8 + held.readUInt32LE(4);
      return true;
    }
    if (magic !== ZSTD_MAGIC) throw new CodingError('zstd', 'corrupt', 'no zstd frame begins here');
    const size = headerSize(held);
    if (size === undefined) return false;
    frame = { decoder: new Decompress((block) => made.push(Buffer.from(block))), checksumSize: held[4]! & 4 };
    push(frame, size, false);
    return true;
  }

  function readBlock(current: Frame): boolean {
    if (held.length < 3) return false;
    const header = held.readUIntLE(0, 3);
    if (header >> 3 > LARGEST_BLOCK) throw new CodingError('zstd', 'corrupt', 'a block is too large');
    const last = (header & 1) === 1;
    const size = 3 + (((header >> 1) & 3) === REPEATED_BYTE ? 1 : header >> 3) + (last ? current.checksumSize : 0);
    if (held.length < size) return false;
    push(current, size, last);
    if (last) frame = undefined;
    return true;
  }

  return {
    *feed(bytes, last) {
      held = Buffer.concat([held, bytes]);
      for (;;) {
        const skipped = Math.min(skip, held.length);
        held = held.subarray(skipped);
        skip -= skipped;
        if (!(frame ? readBlock(frame) : readHeader())) break;
        yield* made.splice(0);
      }
      if (last && (frame || skip > 0 || held.length > 0)) {
        throw new CodingError('zstd', 'truncated', 'unexpected end of file');
      }
    },
  };
}
