import { MARKS } from '../charsets/decoder.ts';

export function markedForm(bytes: Buffer): string | undefined {
  return MARKS.find((mark) => mark.bytes.every((byte, index) => bytes[index] === byte))?.form;
}

/** Whether a reading has no character that text lacks: controls other than layout and colour, and unassigned ones. */
export function looksLikeText(text: string): boolean {
  return !/[\0-\x06\x0e-\x19\x1c-\x1f\p{Cn}\p{Co}\p{Cs}\ufffd]/u.test(text);
}

function readUnits(bytes: Buffer, size: 2 | 4, order: 'LE' | 'BE'): number[] {
  const length = Math.floor(Math.min(bytes.length, 4096) / size);
  return Array.from({ length }, (_, index) => bytes[`readUInt${order}`](index * size, size));
}

/** UTF-32, and UTF-16 in an alphabet, with no mark. East Asian UTF-16 is left to the language models. */
export function unmarkedForm(bytes: Buffer): string | undefined {
  for (const size of [4, 2] as const) {
    for (const order of ['LE', 'BE'] as const) {
      const units = readUnits(bytes, size, order);
      if (units.length < 2 || units.some((unit) => unit > 0x10ffff)) continue;
      // The alphabets lie below U+0F00, so their high bytes are control codes, which no other encoding is full of.
      const alphabetic = units.filter((unit) => unit < 0x900 || (unit > 0xe00 && unit < 0xf00)).length;
      if (size === 2 && alphabetic < units.length * 0.7) continue;
      const text = String.fromCodePoint(...units).replace(/[\ud800-\udbff]$/, '');
      if (looksLikeText(text)) return `utf-${size * 8}${order.toLowerCase()}`;
    }
  }
  return undefined;
}
