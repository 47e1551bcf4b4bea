import fc from 'fast-check';
import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { detectEncoding } from '../../src/text/index.ts';

const POLISH = 'Nie można otworzyć pliku źródłowego, ponieważ ścieżka jest błędna.';
const RUSSIAN = 'Не удалось открыть файл, потому что путь указан неверно.';

test.each(['utf-16le', 'utf-16be', 'utf-32le', 'utf-32be'])('%s, with and without a mark', (encoding) => {
  for (const text of ['ok\r\n', POLISH, RUSSIAN]) {
    expect(detectEncoding(iconv.encode(text, encoding))).toMatchObject({ encoding, basis: 'byte-pattern' });
    expect(detectEncoding(iconv.encode(`\ufeff${text}`, encoding))).toMatchObject({ encoding, confidence: 1 });
  }
});

test.each([
  ['cp852', POLISH],
  ['cp1250', POLISH],
  ['cp866', RUSSIAN],
  ['koi8-r', RUSSIAN],
  ['cp932', 'ファイルを開くことができませんでした。'],
  ['big5', '無法開啟檔案，請稍後再試一次。'],
  ['gbk', '无法打开文件，请稍后再试一次。'],
])('one line of %s reads back, also after a long ASCII opening', (encoding, text) => {
  for (const whole of [text, 'var a = 1;\n'.repeat(9000) + text]) {
    const bytes = iconv.encode(whole, encoding);
    expect(iconv.decode(bytes, detectEncoding(bytes)!.encoding).slice(-text.length)).toBe(text);
  }
});

test('a short line has alternatives that read differently, and the locale settles it', () => {
  const bytes = iconv.encode('Zażółć gęślą', 'cp852');
  const { preview, alternatives } = detectEncoding(bytes, { locale: 'pl_PL.UTF-8' })!;
  expect(preview).toBe('Zażółć gęślą');
  expect(alternatives.length).toBeGreaterThan(0);
  expect(alternatives.map((each) => each.preview)).not.toContain(preview);
});

test('coloured ASCII, cut or damaged UTF-8, and binary data', () => {
  expect(detectEncoding(Buffer.from('\x1b[31mred\x1b(B\x1b[m'))?.encoding).toBe('ascii');
  expect(detectEncoding(Buffer.from('żż').subarray(0, 3), { partial: true })?.encoding).toBe('utf-8');
  expect(detectEncoding(Buffer.from([...Buffer.from(RUSSIAN), 0xff, 0x20]))?.basis).toBe('mostly-valid');
  expect(detectEncoding(Buffer.from('89504e470d0a1a0a0000000d49484452', 'hex'))).toBeUndefined();
  expect(detectEncoding(Buffer.alloc(64))).toBeUndefined();
});

test('any bytes get an answer or none', () => {
  const inRange = (bytes: Uint8Array) => (detectEncoding(bytes)?.confidence ?? 0) <= 1;
  fc.assert(fc.property(fc.uint8Array({ maxLength: 40 }), inRange), { seed: 1, numRuns: 100 });
});

test.each([
  ['utf-8', `café one\n${POLISH}\0\n`],
  ['ascii', 'started the job\nstopped\0 the job\n'],
])('a stray NUL leaves a log in %s', (encoding, log) => {
  expect(detectEncoding(Buffer.from(log))).toMatchObject({ encoding, basis: 'valid' });
});
