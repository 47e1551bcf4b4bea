import { PassThrough, Writable } from 'node:stream';
import { expect, test, vi } from 'vitest';
import { chooseEncoding } from '../../src/text/console/encoding-choice.ts';
import { createSafeConsole, createSafeWriter } from '../../src/text/index.ts';
import { run } from '../support/cli.ts';

const facts = (platform: NodeJS.Platform, env = {}, answer?: string) => ({
  platform,
  env,
  chcp: vi.fn(() => answer),
  localeCharmap: vi.fn(() => answer),
});
const UTF8 = facts('linux', { LANG: 'C.UTF-8' });

test.each([
  ['win32', 'terminal', { DEVSONDE_ENCODING: '852' }, undefined, 'utf-8', 'windows-terminal'],
  ['win32', 'pipe', { DEVSONDE_ENCODING: '852' }, undefined, 'cp852', 'requested'],
  ['win32', 'file', {}, undefined, 'utf-8', 'windows-file'],
  ['win32', 'pipe', { MSYSTEM: 'MINGW64', LANG: 'en_US.UTF-8' }, undefined, 'utf-8', 'msys-locale'],
  ['win32', 'pipe', { LANG: 'en_US.UTF-8' }, 'Aktive Codepage: 850.\r\n', 'cp850', 'console-code-page'],
  ['win32', 'pipe', {}, '\xbb\xee\xb6\xaf: 936\r\n12', 'cp936', 'console-code-page'],
  ['win32', 'pipe', {}, 'Active code page: 65001', 'utf-8', 'console-code-page'],
  ['win32', 'pipe', {}, '', 'utf-8', 'fallback'],
  ['linux', 'pipe', { LC_ALL: '', LANG: 'de_DE.ISO-8859-15@euro' }, undefined, 'iso-8859-15', 'locale-codeset'],
  ['darwin', 'terminal', { LC_CTYPE: 'UTF-8', LANG: 'C' }, undefined, 'utf-8', 'locale-codeset'],
  ['linux', 'terminal', { LANG: 'pl_PL' }, 'ISO-8859-2\n', 'iso-8859-2', 'locale-charmap'],
  ['linux', 'pipe', { LANG: 'zh_TW.EUC-TW' }, undefined, 'utf-8', 'fallback'],
  ['linux', 'pipe', { LC_CTYPE: 'C', LANG: 'C.UTF-8' }, undefined, 'ascii', 'c-locale'],
  ['linux', 'terminal', {}, undefined, 'utf-8', 'no-locale'],
] as const)('%s %s with %o', (platform, stream, env, answer, encoding, rule) => {
  const given = facts(platform, env, answer);
  expect(chooseEncoding({ stream }, given)).toMatchObject({ encoding, rule });
  expect(given.chcp.mock.calls.length + given.localeCharmap.mock.calls.length).toBe(answer === undefined ? 0 : 1);
});

test('a Windows terminal gets UTF-8, limited to the requested page', () => {
  const stream = Object.assign(new PassThrough(), { isTTY: true });
  createSafeWriter(stream, { encoding: 'cp852', platform: facts('win32') }).write('żЩ');
  expect(stream.read().toString()).toBe('żShch');
});

test('chcp waits for text that needs it, and JSON never does', () => {
  const [stream, platform] = [new PassThrough(), facts('win32', {}, 'Active code page: 852')];
  const writer = createSafeWriter(stream, { platform });
  writer.writeJson('"ż😀"\n');
  expect(stream.read().toString()).toBe('"\\u017c\\ud83d\\ude00"\n');
  expect(platform.chcp).not.toHaveBeenCalled();
  writer.write('ż€');
  expect(stream.read().toString('latin1')).toBe('\xbeEUR');
  expect(writer.choice().evidence).toContainEqual({ source: 'chcp', value: '852' });
  expect(writer.losses()).toMatchObject({ replaced: 1, replacements: [{ line: 2, column: 2 }] });
});

test('a surrogate pair may be split between writes', () => {
  const stream = new PassThrough();
  const writer = createSafeWriter(stream, { platform: UTF8 });
  writer.write('a\ud83d');
  writer.write('\ude00');
  expect(stream.read().toString()).toBe('a😀');
});

test('a full stream is reported and can be waited for', async () => {
  let taken = 0;
  const stream = new Writable({
    highWaterMark: 1,
    write(_, __, done) {
      taken++;
      setImmediate(done);
    },
  });
  const writer = createSafeWriter(stream, { platform: UTF8 });
  expect([writer.write('ż'), writer.write('ó')]).toEqual([false, false]);
  await writer.drained();
  expect(taken).toBe(2);
});

test('a failure other than a closed pipe is not hidden', async () => {
  const stream = new Writable({ write: (_, __, done) => done(new Error('disk full')) });
  const writer = createSafeWriter(stream, { platform: UTF8 });
  writer.write('a');
  await expect(writer.drained()).rejects.toThrow('disk full');
});

test('the console formats as usual, and strict throws from it', () => {
  const stdout = new PassThrough();
  const safe = createSafeConsole({ stdout, stderr: stdout, encoding: 'cp852', unencodable: 'strict' });
  safe.log('%s', 'ż', { a: 1 });
  expect(stdout.read().toString('latin1')).toBe('\xbe { a: 1 }\n');
  expect(() => safe.error('Щ')).toThrow('U+0429');
});

const program = (code: string, env = {}) =>
  run(process.execPath, ['--input-type=module', '-e', `import * as text from 'devsonde/text'; ${code}`], { env });

test('nothing is lost at process.exit', async () => {
  const { bytes } = await program(`text.createSafeConsole().log('ż'.repeat(2e6)); process.exit();`);
  expect(bytes.length).toBe(4e6 + 1);
});

test.each([
  ['żЩ', 'utf-8', ''],
  ['plain', 'cp852', ''],
  ['żЩ', 'cp852', 'any-ascii,iconv-lite'],
])('writing %s as %s loads [%s], without a warning', async (sample, encoding, expected) => {
  const { stderr } = await program(
    `import { createRequire } from 'node:module';
     text.createSafeWriter().write('${sample}');
     const loaded = Object.keys(createRequire(process.cwd() + '/').cache).join();
     process.stderr.write(['any-ascii', 'iconv-lite'].filter((name) => loaded.includes(name)).join());`,
    { DEVSONDE_ENCODING: encoding },
  );
  expect(stderr).toBe(expected);
});
