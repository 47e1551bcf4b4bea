// node:zlib's synchronous calls give all of the output or none. A bomb, a cut and a corrupt body each need its
// first part, so this drives a stream's handle as those calls do.
import { constants, createBrotliDecompress, createGunzip, createInflate, createInflateRaw } from 'node:zlib';
import { NO_BYTES } from '../wire/recording.ts';
import { CodingError, type Decompressor, hasZlibHeader } from './codings.ts';

interface Engine {
  _handle: {
    writeSync(flush: number, input: Buffer, at: number, size: number, output: Buffer, to: number, room: number): void;
    onerror(message: string, errno: number, code: string): void;
  };
  /** After a write: the room left in the output, then the input left. */
  _writeState: Uint32Array;
  close(): void;
}

const PIECE = 64 * 1024;

function drive(coding: string, stream: unknown, flush: number, finish: number): Decompressor {
  const engine = stream as Engine;
  const { _handle: handle, _writeState: state } = engine;
  // Both are private to Node. Without them a body is shown undecoded, and is not blamed.
  if (typeof handle?.writeSync !== 'function' || !(state instanceof Uint32Array)) {
    engine.close();
    return {
      feed() {
        throw new CodingError(coding, 'unsupported', `this devsonde cannot decode it on Node ${process.version}`);
      },
    };
  }
  const output = Buffer.allocUnsafeSlow(PIECE);
  let error: CodingError | undefined;
  handle.onerror = (message, _, code) => {
    error = new CodingError(coding, code === 'Z_BUF_ERROR' ? 'truncated' : 'corrupt', message);
  };

  function* write(bytes: Buffer, mode: number): Generator<Buffer> {
    let left = bytes.length;
    do {
      handle.writeSync(mode, bytes, bytes.length - left, left, output, 0, PIECE);
      if (error) {
        engine.close();
        throw error;
      }
      left = state[1]!;
      if (state[0]! < PIECE) yield Buffer.from(output.subarray(0, PIECE - state[0]!));
    } while (state[0] === 0);
  }

  return {
    *feed(bytes, last) {
      // A write that fails does not say how much it made, so the end is checked in one of its own.
      if (bytes.length > 0) yield* write(bytes, flush);
      if (!last) return;
      yield* write(NO_BYTES, finish);
      engine.close();
    },
  };
}

export function gzipDecompressor(): Decompressor {
  return drive('gzip', createGunzip(), constants.Z_SYNC_FLUSH, constants.Z_FINISH);
}

export function brotliDecompressor(): Decompressor {
  return drive('br', createBrotliDecompress(), constants.BROTLI_OPERATION_FLUSH, constants.BROTLI_OPERATION_FINISH);
}

/** Servers send `deflate` with and without the zlib wrapper, and browsers take both. */
export function deflateDecompressor(): Decompressor {
  let held = NO_BYTES;
  let chosen: Decompressor | undefined;
  return {
    feed(bytes, last) {
      if (chosen) return chosen.feed(bytes, last);
      held = Buffer.concat([held, bytes]);
      if (held.length < 2 && !last) return [];
      const stream = hasZlibHeader(held) ? createInflate() : createInflateRaw();
      chosen = drive('deflate', stream, constants.Z_SYNC_FLUSH, constants.Z_FINISH);
      return chosen.feed(held, last);
    },
  };
}
