// Legacy bytes to UTF-8 with no string between. A table entry is a character's UTF-8 bytes, first byte lowest, with
// their number in the top byte. It is 0 for what is left to the charset's reader.
import { viewOf } from './byte-queue.ts';
import type { Charset } from './registry.ts';
import { tableOf } from './table.ts';

const BLOCK = 32 * 1024;
const output = new Uint8Array(BLOCK * 3 + 4);
const outputView = viewOf(output);
let stoppedAt = 0;

function entryOf(unit: number): number {
  if (unit < 0x80) return 0x1000000 | unit;
  if (unit < 0x800) return 0x20080c0 | (unit >> 6) | ((unit & 0x3f) << 8);
  return 0x38080e0 | (unit >> 12) | (((unit >> 6) & 0x3f) << 8) | ((unit & 0x3f) << 16);
}

function copySingleBytes(table: Int32Array, input: DataView, start: number, end: number): number {
  const out = outputView;
  let at = start;
  let filled = 0;
  for (; at + 4 <= end; at += 4) {
    const word = input.getInt32(at, true);
    const a = table[word & 0xff]!;
    const b = table[(word >> 8) & 0xff]!;
    const c = table[(word >> 16) & 0xff]!;
    const d = table[word >>> 24]!;
    if (a === 0 || b === 0 || c === 0 || d === 0) break;
    out.setInt32(filled, a, true);
    out.setInt32((filled += a >> 24), b, true);
    out.setInt32((filled += b >> 24), c, true);
    out.setInt32((filled += c >> 24), d, true);
    filled += d >> 24;
  }
  stoppedAt = at;
  return filled;
}

function copyDoubleBytes(table: Int32Array, input: DataView, start: number, end: number): number {
  const out = outputView;
  let at = start;
  let filled = 0;
  while (at + 2 <= end) {
    const pair = input.getUint16(at);
    let entry = table[pair >> 8]!;
    if (entry === 0) {
      entry = table[pair]!;
      if (entry === 0) break;
      at++;
    }
    at++;
    out.setInt32(filled, entry, true);
    filled += entry >> 24;
  }
  stoppedAt = at;
  return filled;
}

/** Converts from `at` for as long as the table serves, and returns where it stopped. */
export type Utf8Run = (bytes: Buffer, at: number, emit: (utf8: Uint8Array) => void) => number;

export function createUtf8Run(charset: Charset): Utf8Run {
  const table = new Int32Array(charset.multiByte ? 0x10000 : 0x100);
  tableOf(charset).characters.forEach((text, code) => {
    if (text.length === 1 && code < table.length) table[code] = entryOf(text.charCodeAt(0));
  });
  const copy = charset.multiByte ? copyDoubleBytes : copySingleBytes;
  return (bytes, start, emit) => {
    const input = viewOf(bytes);
    for (let at = start; ; ) {
      const filled = copy(table, input, at, Math.min(bytes.length, at + BLOCK));
      if (filled === 0) return at;
      at = stoppedAt;
      emit(output.subarray(0, filled));
    }
  };
}
