// The forms that spell out UTF-16 units. iconv-lite decodes them too, but cannot say where the input is invalid.
import type { Reader } from './reader.ts';

/** Reads a whole run of base64 as one character. */
export function utf7Reader(imap: boolean): Reader {
  const shift = imap ? 0x26 : 0x2b;
  const digit = imap ? /[A-Za-z\d+,]/ : /[A-Za-z\d+/]/;
  const digits = Array.from({ length: 256 }, (_, byte) => digit.test(String.fromCharCode(byte)));
  return (bytes, at, put, last) => {
    if (bytes[at]! > 0x7f) return -1;
    if (bytes[at] !== shift) {
      put(bytes[at]!);
      return 1;
    }
    let end = at + 1;
    while (end < bytes.length && digits[bytes[end]!]) end++;
    if (end === bytes.length && !last) return 0;
    const closed = bytes[end] === 0x2d;
    const length = end - at + (closed ? 1 : 0);
    const base64 = bytes.toString('latin1', at + 1, end).replaceAll(',', '/');
    if ((imap || base64 === '') && !closed) return -length;
    const units = Buffer.from(base64, 'base64');
    if (units.length % 2 !== 0 || units.toString('base64').replaceAll('=', '') !== base64) return -length;
    const text = base64 === '' ? String.fromCharCode(shift) : units.swap16().toString('utf16le');
    if (/\p{Cs}/u.test(text)) return -length;
    for (const character of text) put(character.codePointAt(0)!);
    return length;
  };
}

const SURROGATE_PAIR = [
  [0xed, 0xed],
  [0xa0, 0xaf],
  [0x80, 0xbf],
  [0xed, 0xed],
  [0xb0, 0xbf],
  [0x80, 0xbf],
] as const;

export function cesu8Reader(readUtf8: Reader): Reader {
  return (bytes, at, put, last) => {
    if (bytes[at]! >= 0xf0) return -1;
    for (const [index, [lowest, highest]] of SURROGATE_PAIR.entries()) {
      const byte = bytes[at + index];
      if (byte === undefined) return 0;
      if (byte < lowest || byte > highest) return index < 2 ? readUtf8(bytes, at, put, last) : -Math.min(index, 3);
    }
    const tenBits = (from: number): number => ((bytes[from]! & 0x0f) << 6) | (bytes[from + 1]! & 0x3f);
    put(0x10000 + (tenBits(at + 1) << 10) + tenBits(at + 4));
    return 6;
  };
}
