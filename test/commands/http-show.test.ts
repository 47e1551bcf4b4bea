import { readFileSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { devsonde, repository } from '../support/cli.ts';
import { scratch } from '../support/scratch.ts';

const CHROME = join(repository, 'test/fixtures/har/chrome.har');
const text = readFileSync(CHROME, 'utf8');
const show = (...flags: string[]) => devsonde(['http', 'show', CHROME, ...flags]);

test.each([
  [['--host', '*.example.com', '--status', '2xx'], [3], 0],
  [['--host', 'localhost:3000'], [6], 1],
  [['--method', 'put,post'], [1], 0],
  [['--status', 'failed', '--entry', '1-7'], [6, 7], 1],
])('%j picks entries, and diagnoses only those', async (flags, ids, exit) => {
  const { code, json } = await show('--json', ...flags);
  expect([json().exchanges.map(({ id }: { id: number }) => id), code]).toEqual([ids, exit]);
});

test.each([
  ...['line', 'head', 'full', 'wire', 'hex'].map((view) => `--view=${view}`),
  ...['json', 'sarif', 'github', 'markdown'].map((format) => `--format=${format}`),
  '--curl',
])('%s shows no secret', async (flag) => {
  const { stdout } = await show(flag);
  expect(stdout).toContain('localhost:3000');
  expect(stdout).not.toContain('hunter2');
});

test('--show-secrets and --redact reach the curl command', async () => {
  expect((await show('--entry', '1', '--curl', '--show-secrets')).stdout).toContain('Bearer hunter2');
  const { stdout, stderr } = await show('--entry', '1', '--curl', '--redact', 'user');
  expect(stdout).toContain('"user":"***"');
  expect(stderr).toContain('--show-secrets');
});

test('UTF-16 on standard input reads like the file', async () => {
  const piped = await devsonde(['http', 'show', '--json'], { input: Buffer.from(`\ufeff${text}`, 'utf16le') });
  expect(piped.json().exchanges).toEqual((await show('--json')).json().exchanges);
});

test.each([
  ['', 'is empty'],
  ['<html>', 'is not a HAR file'],
  ['{"name":"a"}', 'has no log.entries'],
  [text.slice(0, 900), 'cut off'],
  ['{"log":{"entries":[{"request":{"method":"GET"}}]}}', 'Entry 1 of a.har is damaged: request.url is missing'],
  ['{"log":{"entries":[{"_devsonde":{"version":2}}]}}', 'newer devsonde'],
])('a broken file gets one message (%#)', async (content, message) => {
  const { code, stdout, stderr } = await devsonde(['http', 'show', 'a.har'], { cwd: scratch({ 'a.har': content }) });
  expect([code, stdout]).toEqual([2, '']);
  expect(stderr).toContain(message);
});

test('a file past the limit is refused', async () => {
  const cwd = scratch({ 'a.har': '' });
  truncateSync(join(cwd, 'a.har'), 501 * 2 ** 20);
  expect((await devsonde(['http', 'show', 'a.har'], { cwd })).stderr).toContain('limit of 500 MiB');
});

test("JSON keeps its layout, and a server's C1 controls do not reach the terminal", async () => {
  const har = JSON.parse(text);
  har.log.entries[0].request.url = 'https://example.com/\x9b2J';
  const result = await devsonde(['http', 'show', '--format', 'json'], { input: JSON.stringify(har) });
  expect(result.json().exchanges).toHaveLength(har.log.entries.length);
  expect(result.stdout).toContain('\\u009b2J');
  expect(result.stdout.replaceAll('\\u009b', '\x9b')).toBe(`${JSON.stringify(result.json(), null, 2)}\n`);
});

test("a file that Node's heap cannot hold is refused, and the advice works", async () => {
  const har = JSON.parse(text);
  har.log.entries[0].response.content.text = `ż${'x'.repeat(30_000_000)}`;
  const file = join(scratch({ 'big.har': har }), 'big.har');
  const attempt = (NODE_OPTIONS: string) => devsonde(['http', 'show', file, '--entry', '3'], { env: { NODE_OPTIONS } });
  const refused = await attempt('--max-old-space-size=64');
  expect(refused).toMatchObject({ code: 2, stderr: expect.stringContaining('needs more memory') });
  expect((await attempt(/--max-old-space-size=\d+/.exec(refused.stderr)![0])).code).toBe(0);
});
