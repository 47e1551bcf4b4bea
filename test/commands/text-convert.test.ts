import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { cliPath, devsonde, type RunOptions, run, start } from '../support/cli.ts';
import { scratch } from '../support/scratch.ts';

const convert = (args: string, options?: RunOptions) => devsonde(['text', 'convert', ...args.split(' ')], options);
const posix = test.skipIf(process.platform === 'win32');

test('replaces what cp852 cannot hold, and says so', async () => {
  const { code, bytes, stderr } = await convert('-t cp852 --unencodable replace', { input: 'показано żółć😀' });
  expect([code, bytes.toString('latin1')]).toEqual([0, '???????? \xbe\xa2\x88\x86?']);
  expect(stderr).toContain('replaced 9 characters that cp852 cannot hold');
});

test('a character that the console lacks too is named by its number', async () => {
  const { stderr } = await convert('--console-encoding ascii', { input: 'ż' });
  expect(stderr).toContain('  U+017C as "z", at line 1, column 1');
});

test('joins files and standard input under one byte-order mark', async () => {
  const cwd = scratch({ a: '\ufeffa', b: Buffer.from('\ufeffb', 'utf16le') });
  const { bytes, stderr } = await convert('-t utf-16 a - b', { cwd, input: 'ż' });
  expect([bytes.toString('utf16le'), stderr]).toEqual(['\ufeffażb', '']);
});

test("the default target and devsonde's own messages follow the console", async () => {
  const env = { DEVSONDE_ENCODING: 'cp852' };
  expect((await convert('-', { input: 'ż', env })).bytes.toString('hex')).toBe('be');
  const { stderr } = await convert('--console-encoding ascii żółć', { env });
  expect(stderr).toBe('error: Cannot read zolc: there is no such file or folder.\n');
});

test('-o may name the input, and a failure leaves it alone', async () => {
  const cwd = scratch({ a: Buffer.from([0x61, 0xbe]) });
  const failed = await convert('--unencodable strict a -o a', { cwd });
  expect([failed.code, failed.stderr]).toEqual([2, expect.stringContaining('a: Invalid utf-8 at byte offset 1: BE.')]);
  await convert('-f 852 -t utf-8 a -o a', { cwd });
  expect([readdirSync(cwd), readFileSync(join(cwd, 'a'), 'utf8')]).toEqual([['a'], 'aż']);
});

test.each([
  ['-t utf9', {}, '(from --to).\n  Did you mean utf-8?'],
  ['-f base64', {}, 'is not a character encoding'],
  ['-', { DEVSONDE_ENCODING: 'shift-jsi' }, '(from DEVSONDE_ENCODING).\n  Did you mean shift_jis?'],
])('%s exits 2', async (args, env, message) => {
  expect(await convert(args, { env })).toMatchObject({ code: 2, stdout: '', stderr: expect.stringContaining(message) });
});

posix('Ctrl-C leaves no temporary file', async () => {
  const cwd = scratch();
  const { child, done } = start(process.execPath, [cliPath, 'text', 'convert', '-o', 'out'], { cwd });
  await vi.waitFor(() => expect(readdirSync(cwd)).toHaveLength(1), 10_000);
  child.kill('SIGINT');
  expect([(await done).signal, readdirSync(cwd)]).toEqual(['SIGINT', []]);
});

test('a closed pipe ends quietly, though the input is still open', async () => {
  const { child, done } = start(process.execPath, [cliPath, 'text', 'convert']);
  child.stdout.destroy();
  child.stdin.write('line\n');
  expect(await done).toMatchObject({ code: 0, stderr: '' });
});

posix('refuses to append a file to itself', async () => {
  const cwd = scratch({ a: 'text' });
  const { code } = await run('sh', ['-c', '"$0" "$1" text convert a >> a', process.execPath, cliPath], { cwd });
  expect([code, readFileSync(join(cwd, 'a'), 'utf8')]).toEqual([2, 'text']);
});
