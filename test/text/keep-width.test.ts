import { PassThrough } from 'node:stream';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import stringWidth from 'string-width';
import { expect, test } from 'vitest';
import { createSafeWriter, type SafeWriterOptions } from '../../src/text/index.ts';

function written(options: SafeWriterOptions, ...pieces: string[]) {
  const stream = new PassThrough();
  const writer = createSafeWriter(stream, { keepWidth: true, ...options });
  for (const piece of pieces) writer.write(piece);
  const bytes: Buffer = stream.read() ?? Buffer.alloc(0);
  return { bytes, text: iconv.decode(bytes, options.encoding!), losses: writer.losses() };
}

const GRAPHEMES = [
  ...Array.from('aż╭─│…→✓⠋€½Щß日한ｱ😀⚠'),
  'e\u0301',
  '⚠\ufe0f',
  '👨‍👩‍👧',
  '👍🏽',
  '🇵🇱',
  '1\ufe0f\u20e3',
  '한'.normalize('NFD'),
];

test.each(['ascii', 'cp437', 'cp852', 'cp1252', 'gbk', 'cp932', 'cp949'])(
  'a line has a byte for each cell in %s',
  (encoding) => {
    fc.assert(
      fc.property(fc.array(fc.constantFrom(...GRAPHEMES), { maxLength: 30 }), (graphemes) => {
        const line = graphemes.join('');
        expect(written({ encoding }, line).bytes.length).toBe(stringWidth(line));
      }),
      { seed: 1, numRuns: 60 },
    );
  },
);

test('a long run keeps its graphemes whole', () => {
  expect(written({ encoding: 'ascii' }, '👨‍👩‍👧ż'.repeat(300)).text).toBe('? z'.repeat(300));
});

test.each([
  ['cp852', '┌─╔ ż > . ? '],
  ['ascii', '+-+ z > . Ri'],
  ['gbk', '+-+ z > . 日'],
])('%s keeps what it has', (encoding, expected) => {
  expect(written({ encoding }, `╭━╔ ż → … ${encoding === 'cp852' ? '😀' : '日'}`).text).toBe(expected);
});

test.each([true, false])('colour passes through, even before an accent (keepWidth: %s)', (keepWidth) => {
  const { text } = written({ encoding: 'cp1250', keepWidth }, '\x1b[32m✓\x1b[0m\x1b[1A\u0301');
  expect(text).toBe('\x1b[32mv\x1b[0m\x1b[1A');
});

test('losses are counted and placed, and a surrogate pair may be split', () => {
  const { text, losses } = written({ encoding: 'ascii' }, 'a\nbż', 'bż\ud83d', '\ude00');
  expect(text).toBe('a\nbzbz? ');
  expect(losses.replaced).toBe(3);
  expect(losses.replacements[0]).toEqual({ character: 'ż', replacement: 'z', count: 2, line: 2, column: 2 });
});
