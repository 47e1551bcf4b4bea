import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { detectEncoding } from '../../src/text/index.ts';

test.each([
  ['cp1252', 'Le café est déjà prêt.\nÀ très bientôt, garçon.\n'],
  ['cp1250', 'Zażółć gęślą jaźń\n'],
  ['cp852', 'Nie można otworzyć pliku źródłowego\n'],
])('a short text in %s reads correctly under the first guess', (encoding, text) => {
  const bytes = iconv.encode(text, encoding);
  expect(iconv.decode(bytes, detectEncoding(bytes)!.encoding)).toBe(text);
});
