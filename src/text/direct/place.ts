import { viewOf } from '../charsets/byte-queue.ts';

export interface Place {
  line: number;
  column: number;
}

function countLineFeeds(bytes: Buffer): number {
  const view = viewOf(bytes);
  const { length } = bytes;
  let count = 0;
  let at = 0;
  // Four bytes at a time, which is several times as fast as `indexOf` on lines of ordinary length.
  for (; at + 4 <= length; at += 4) {
    const word = view.getInt32(at, true) ^ 0x0a0a0a0a;
    const zeros = ~(((word & 0x7f7f7f7f) + 0x7f7f7f7f) | word | 0x7f7f7f7f);
    count += Math.imul(zeros >>> 7, 0x01010101) >>> 24;
  }
  for (; at < length; at++) if (bytes[at] === 0x0a) count++;
  return count;
}

/** Moves a place past some UTF-8. Columns count code points. */
export function advance(place: Place, utf8: Buffer): void {
  const lineStart = utf8.lastIndexOf(0x0a) + 1;
  if (lineStart > 0) {
    place.line += countLineFeeds(utf8);
    place.column = 1;
  }
  for (let at = lineStart; at < utf8.length; at++) if ((utf8[at]! & 0xc0) !== 0x80) place.column++;
}
