import { isUtf8 } from 'node:buffer';
import { spawnSync } from 'node:child_process';
import { appendFileSync, existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { transcode } from '../../../src/text/transcode.ts';
import { type Comparison, ours, type Program, type Suite } from '../suite.ts';

const SIZE = 64e6;
const PAGES = { cp852: ['pl', 'cs'], cp1251: ['ru', 'uk'], cp932: ['ja'] };
const MIXED = ['pl', 'cs', 'de', 'fr', 'ru', 'uk', 'ja', 'zh_CN'];

/** The translations in the UTF-8 gettext catalogues of some languages. */
function messages(languages: string[]) {
  const files = languages
    .map((language) => `/usr/share/locale/${language}/LC_MESSAGES`)
    .filter((folder) => existsSync(folder))
    .flatMap((folder) => readdirSync(folder).map((file) => readFileSync(join(folder, file))));
  return files
    .filter((file) => file.length > 20 && file.readUInt32LE(0) === 0x950412de)
    .flatMap((file) =>
      Array.from({ length: file.readUInt32LE(8) }, (_, index) => {
        const entry = file.readUInt32LE(16) + index * 8;
        const start = file.readUInt32LE(entry + 4);
        return file.subarray(start, start + file.readUInt32LE(entry));
      }),
    )
    .filter((message) => isUtf8(message))
    .join('\n')
    .replaceAll('\0', '\n');
}

function repeated(text: string, to: string) {
  const { bytes } = transcode(text, { to, unencodable: 'drop' });
  const all = Buffer.alloc(SIZE, bytes);
  return all.subarray(0, all.lastIndexOf('\n') + 1);
}

export const comparisons: Suite = function* (folder) {
  if (spawnSync('iconv', ['--version']).error || !Object.values(PAGES).every(messages)) {
    yield { title: 'text convert', skipped: 'it needs iconv, and gettext catalogues in /usr/share/locale' };
    return;
  }
  const file = join(folder, 'input');
  function against(title: string, args: string[], atLeast: number): Comparison {
    const convert = ours(['text', 'convert', ...args, 'input']);
    const iconv: Program = { name: 'iconv', command: ['iconv', ...args, file], exitCodes: [0, 1] };
    return {
      title,
      programs: [convert, iconv],
      targets: [{ measure: 'time', of: iconv, to: convert, atLeast }],
      runs: 3,
    };
  }
  for (const [page, languages] of Object.entries(PAGES)) {
    const text = messages(languages);
    writeFileSync(file, repeated(text, 'utf-8'));
    yield against(`64 MB to ${page}`, ['-c', '-f', 'utf-8', '-t', page], 0.8);
    writeFileSync(file, repeated(text, page));
    yield against(`64 MB from ${page}`, ['-c', '-f', page, '-t', 'utf-8'], 1);
  }
  const mixed = repeated(messages(MIXED), 'utf-8');
  writeFileSync(file, mixed);
  yield against('64 MB in eight languages to cp852', ['-c', '-f', 'utf-8', '-t', 'cp852'], 0.8);
  yield against('the same, transliterated', ['-f', 'utf-8', '-t', 'cp852//TRANSLIT'], 1);

  for (let copy = 1; copy < 16; copy++) appendFileSync(file, mixed);
  const large = ours(['text', 'convert', '-t', 'cp852', 'input']);
  // Targets are ratios, and Node alone takes about 40 MB.
  yield {
    title: '1 GB in under 120 MB',
    programs: [large],
    targets: [{ measure: 'memory', of: large, atMost: Math.floor(120e6 / 2 ** 20) }],
    runs: 1,
  };
};
