import fc from 'fast-check';
import { expect, test } from 'vitest';
import { createStreamEncoder } from '../../src/text/charsets/encoder.ts';
import { charsetNamed } from '../../src/text/charsets/registry.ts';
import { createConverter } from '../../src/text/direct/converter.ts';
import { POLICIES } from '../../src/text/fit/policy.ts';
import { createTranscoder, transcode, type TranscoderOptions } from '../../src/text/transcode.ts';

const UNITS = [
  ...Array.from('e\nżЩ😀\u0301\u0323\u1112\u1161\u{1d165}十ế✓\uf900\u212b+&-\ufffd丂'),
  'plain text',
  '\u0301'.repeat(33),
];
const name = fc.constantFrom(
  ...'utf-8 utf-8 utf-16 utf-7 utf-7-imap cesu-8 ascii cp852 cp1258 cp864 cp932 euc-jp gb18030 cp949'.split(' '),
);

function outcome(input: Buffer, options: TranscoderOptions, size?: number) {
  const pieces: Buffer[] = [];
  const emit = (bytes: Uint8Array) => void pieces.push(Buffer.from(bytes));
  const encoder = createStreamEncoder(options.repertoire);
  const job = size
    ? createConverter(options, encoder, emit)
    : createTranscoder(options, (text) => emit(encoder.write(text)));
  let result: unknown;
  try {
    for (let at = 0; at < input.length; at += size ?? Infinity) job.write(input.subarray(at, size && at + size));
    result = job.end();
  } catch (error) {
    result = error;
  }
  return [result, Buffer.concat([...pieces, encoder.end()]).toString('hex')];
}

test('the direct path gives the bytes, counts, places and errors of the general one, for any split', () => {
  const text = fc.string({ unit: fc.constantFrom(...UNITS), maxLength: 60, size: 'max' });
  const size = fc.constantFrom(1, 2, 7, 64, 1e6);
  fc.assert(
    fc.property(
      text,
      fc.uint8Array({ maxLength: 4 }),
      name,
      name,
      fc.constantFrom(...POLICIES),
      size,
      (body, noise, from, to, unencodable, split) => {
        const { bytes } = transcode(body, { to: from });
        const input = Buffer.concat([bytes, noise, bytes]);
        const options = { from: charsetNamed(from), repertoire: charsetNamed(to), unencodable };
        expect(outcome(input, options, split)).toEqual(outcome(input, options));
      },
    ),
    { seed: 3, numRuns: 800 },
  );
});

test.each(['utf-8', 'cp1258', 'cp932'])('%s input of many blocks, growing as it is converted', (from) => {
  const input = transcode(`${'ż'.repeat(40_000)}${UNITS.join('').repeat(1500)}Ж`, { to: from }).bytes;
  const options = { from: charsetNamed(from), repertoire: charsetNamed('ascii'), unencodable: 'xml' as const };
  expect(outcome(input, options, 1e6)).toEqual(outcome(input, options));
});

test.each([
  ['utf-7', 'Hi Mom -+Jjo--! 1+-1', 'Hi Mom -☺-! 1+1'],
  ['utf-7', 'A+ImIDkQ. +ZeVnLIqe', 'A≢Α. 日本語'],
  ['utf-7', 'a+2D0-b', 'a\ufffdb'],
  ['utf-7-imap', '&U,BTFw-/&-', '台北/&'],
  ['cesu-8', '\xed\xa0\xbd\xed\xb8\x80', '😀'],
])('%s reads %s', (from, bytes, text) => {
  expect(transcode(Buffer.from(bytes, 'latin1'), { from }).bytes.toString()).toBe(text);
});
