import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { expect, test } from 'vitest';
import { detectEncoding, transcode } from '../../src/text/index.ts';
import { corpus, corpusPath } from '../support/corpus.ts';

/** uchardet's test files are LANGUAGE/ENCODING.EXT. An answer is right if it gives the text that glibc's iconv does. */
function isRight(file: string, locale?: string) {
  const path = corpusPath('charsets', file);
  const label = basename(file)
    .replace(/\.(le|be)$/, '$1')
    .replace(/\..*/, '')
    .replace(/^mac(?=central)/, 'mac-');
  const expected = execFileSync('iconv', ['-f', label, '-t', 'utf-8', path], { encoding: 'utf8' });
  const bytes = readFileSync(path);
  const from = detectEncoding(bytes, { locale })?.encoding;
  return from !== undefined && transcode(bytes, { from }).bytes.toString() === expected.replace(/^\ufeff/, '');
}

test.skipIf(!corpus)("detection on uchardet's files", () => {
  const files = readdirSync(corpusPath('charsets'), { recursive: true, encoding: 'utf8' }).filter((file) =>
    file.includes('.'),
  );
  const wrong = files.filter((file) => !isRight(file));
  const wrongWithLocale = files.filter((file) => !isRight(file, file.slice(0, 2)));
  console.log({ files: files.length, wrong, wrongWithLocale });
  expect(files).not.toEqual([]);
  expect(Math.max(wrong.length, wrongWithLocale.length) / files.length).toBeLessThan(0.2);
});
