// UTF-8 to a legacy charset with no string between. The fitter decides what each character, or letter with accents,
// becomes when it is first met, and from then on the answer is copied from a table.
import { createByteQueue, viewOf } from '../charsets/byte-queue.ts';
import { createEncoder } from '../charsets/encoder.ts';
import type { Charset } from '../charsets/registry.ts';
import { holds, repertoireOf } from '../charsets/table.ts';
import {
  createFitter,
  type FitOptions,
  isCombining,
  type Losses,
  MOST_MARKS,
  type Replacement,
} from '../fit/fitter.ts';
import { advance, type Place } from './place.ts';

/** A character and the marks after it, as a node in a tree of all those met. */
interface Cluster {
  text: string;
  longer?: Map<number, Cluster>;
  answer?: { bytes: Buffer; lost: Replacement[] };
}

interface Utf8Fitter {
  /** Takes valid UTF-8 that ends with a whole character. */
  write(utf8: Uint8Array): void;
  end(): void;
  losses(): Losses;
}

const BLOCK = 32 * 1024;
const WIDEST = 8;
const MOST_REMEMBERED = 30_000;
// A code point's row in the table: its length in the target plus one, its uses in the hot loop, and its bytes.
const ROW = 4;
const USES = 1;
const BYTES = 2;
// Uses are moved out of the table before a 32-bit count could overflow.
const SETTLE_EVERY = 2 ** 30;

// Two bytes of input give at most WIDEST, and one more cluster may follow a block.
const output = new Uint8Array(BLOCK * WIDEST);
const outputView = viewOf(output);
let filled = 0;

/** Converts known characters that start before `end`, and returns where it stopped. Reads 3 bytes past each start. */
function copyKnown(table: Int32Array, input: DataView, start: number, end: number): number {
  const out = outputView;
  let at = start;
  let to = filled;
  while (at < end) {
    const word = input.getInt32(at, true);
    if ((word & 0x80) === 0) {
      const high = word & 0x80808080;
      const ascii = high === 0 ? 4 : (31 - Math.clz32(high & -high)) >> 3;
      out.setInt32(to, word, true);
      at += ascii;
      to += ascii;
      continue;
    }
    let row: number;
    let size: number;
    if ((word & 0x20) === 0) {
      row = (((word & 0x1f) << 6) | ((word >> 8) & 0x3f)) * ROW;
      size = 2;
    } else if ((word & 0x10) === 0) {
      row = (((word & 0x0f) << 12) | ((word >> 2) & 0xfc0) | ((word >> 16) & 0x3f)) * ROW;
      size = 3;
    } else break;
    const length = table[row]! - 1;
    if (length < 0) break;
    table[row + USES] = (table[row + USES]! + 1) | 0;
    out.setInt32(to, table[row + BYTES]!, true);
    if (length > 4) out.setInt32(to + 4, table[row + BYTES + 1]!, true);
    at += size;
    to += length;
  }
  filled = to;
  return at;
}

function sizeOf(lead: number): number {
  return lead < 0x80 ? 1 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
}

function pointAt(utf8: Buffer, at: number): number {
  const size = sizeOf(utf8[at]!);
  let point = size === 1 ? utf8[at]! : utf8[at]! & (0x7f >> size);
  for (let index = 1; index < size; index++) point = (point << 6) | (utf8[at + index]! & 0x3f);
  return point;
}

/** Gives what `createFitter` and `createEncoder` give together. `emit` must copy what it keeps. */
export function createUtf8Fitter(charset: Charset, options: FitOptions, emit: (bytes: Uint8Array) => void): Utf8Fitter {
  const repertoire = repertoireOf(charset);
  const encode = createEncoder(charset);
  const table = new Int32Array(0x10000 * ROW);
  const tabled: [row: number, lost: Replacement[]][] = [];
  const replacements = new Map<string, Replacement>();
  const queue = createByteQueue();
  const place: Place = { line: 1, column: 1 };
  const root: Cluster = { text: '' };
  let remembered = 0;
  let unsettled = 0;

  function extend(cluster: Cluster, point: number): Cluster {
    let longer = cluster.longer?.get(point);
    if (!longer) {
      longer = { text: cluster.text + String.fromCodePoint(point) };
      if (remembered++ < MOST_REMEMBERED) (cluster.longer ??= new Map()).set(point, longer);
    }
    return longer;
  }

  function learn(text: string): NonNullable<Cluster['answer']> {
    const lost: Replacement[] = [];
    let fitted = text;
    if (!holds(repertoire, text)) {
      fitted = '';
      const fitter = createFitter(charset, options, (piece) => (fitted += piece), place);
      fitter.flush(text);
      for (const entry of fitter.losses().replacements) {
        if (!replacements.has(entry.character)) replacements.set(entry.character, { ...entry, count: 0 });
        for (let time = 0; time < entry.count; time++) lost.push(replacements.get(entry.character)!);
      }
    }
    const bytes = encode(fitted);
    const point = text.charCodeAt(0);
    if (text.length === 1 && point >= 0x80 && bytes.length <= WIDEST && !isCombining(point)) {
      const row = point * ROW;
      table[row] = bytes.length + 1;
      bytes.forEach((byte, index) => (table[row + BYTES + (index >> 2)]! |= byte << (8 * (index & 3))));
      tabled.push([row, lost]);
    }
    return { bytes, lost };
  }

  function settle(): void {
    for (const [row, lost] of tabled) {
      for (const entry of lost) entry.count += table[row + USES]!;
      table[row + USES] = 0;
    }
    unsettled = 0;
  }

  /** Undoes the hot loop's last character, since a mark follows it. Returns where that character starts. */
  function takeBack(utf8: Buffer, end: number): number {
    let at = end - 1;
    while ((utf8[at]! & 0xc0) === 0x80) at--;
    const point = pointAt(utf8, at);
    if (point < 0x20) return end;
    filled -= point < 0x80 ? 1 : table[point * ROW]! - 1;
    if (point >= 0x80) table[point * ROW + USES]!--;
    return at;
  }

  function deliver(): void {
    const bytes = output.subarray(0, filled);
    filled = 0;
    if (bytes.length > 0) emit(bytes);
  }

  function feed(last: boolean): void {
    const utf8 = queue.bytes();
    const input = viewOf(utf8);
    let at = 0;
    let placed = 0;
    try {
      while (at < utf8.length) {
        if (filled > BLOCK) deliver();
        // The hot loop stays clear of the last character, which an accent in the next piece may still change.
        const stop = copyKnown(table, input, at, Math.min(at + BLOCK, utf8.length - 4));
        at = stop > at && isCombining(pointAt(utf8, stop)) ? takeBack(utf8, stop) : stop;

        let cluster = extend(root, pointAt(utf8, at));
        let end = at + sizeOf(utf8[at]!);
        const open = utf8[at]! >= 0x20;
        for (let marks = 0; open && end < utf8.length && marks < MOST_MARKS; marks++) {
          const point = pointAt(utf8, end);
          if (!isCombining(point)) break;
          cluster = extend(cluster, point);
          end += sizeOf(utf8[end]!);
        }
        if (open && end === utf8.length && !last) break;
        if (!cluster.answer) {
          advance(place, utf8.subarray(placed, at));
          placed = at;
          cluster.answer = learn(cluster.text);
        }
        const { bytes, lost } = cluster.answer;
        for (let index = 0; index < bytes.length; index++) output[filled++] = bytes[index]!;
        for (const entry of lost) entry.count++;
        at = end;
      }
    } finally {
      deliver();
    }
    advance(place, utf8.subarray(placed, at));
    queue.drop(at);
    if ((unsettled += at) > SETTLE_EVERY) settle();
  }

  return {
    write(utf8) {
      queue.push(utf8);
      feed(false);
    },
    end: () => feed(true),
    losses() {
      settle();
      const entries = Array.from(replacements.values(), (entry) => ({ ...entry }));
      return { replaced: entries.reduce((sum, entry) => sum + entry.count, 0), replacements: entries };
    },
  };
}
