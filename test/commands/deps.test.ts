import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { devsonde } from '../support/cli.ts';
import { npmProject } from '../support/npm-project.ts';
import { scratch } from '../support/scratch.ts';

const fixture = (name) => `test/fixtures/packages/${name}`;
const conflict = fixture('peer-react19-day-picker');

test.each([
  ['peer-react19-day-picker', 1, ['error peer-conflict react']],
  ['peer-angular-range-drift', 1, ['error peer-conflict @angular/common', 'error peer-conflict @angular/compiler']],
  ['duplicate-react', 0, ['warning duplicate-singleton react']],
  ['override-not-in-lock', 1, ['error override-not-applied minimist']],
  ['stale-lock', 1, ['error lockfile-stale debug', 'error lockfile-stale ms']],
  ['eoverride-direct', 1, ['error override-invalid ms', 'info duplicate-unavoidable ms']],
  ['override-in-workspace', 0, ['warning override-ignored minimist']],
  ['override-wrong-key', 0, ['warning override-ignored minimist']],
  ['override-unused', 0, ['info override-unused sanitize-html']],
])('%s', async (name, exit, expected) => {
  const result = await devsonde(['deps', 'check', fixture(name), '--json']);
  expect(result.json().schema).toBe(1);
  expect(result.json().findings.map(({ severity, code, subject }) => `${severity} ${code} ${subject}`)).toEqual(
    expected,
  );
  expect(result.code).toBe(exit);
});

test('`deps` alone checks the current folder, and says who wants what and what to type', async () => {
  const { stdout } = await devsonde(['deps'], { cwd: conflict });
  expect(stdout).toMatch(/^error {2}peer-conflict {2}react +package\.json:7\n/);
  expect(stdout).toContain('react-day-picker 8.10.1 needs react ^16.8.0 || ^17.0.0 || ^18.0.0 as a peer');
  expect(stdout).toContain('"overrides": { "react-day-picker": { "react": "$react" } }');
});

test.each([
  [conflict, 'never', 0],
  [fixture('duplicate-react'), 'warning', 1],
  [fixture('duplicate-react'), 'info', 1],
])('%s with --fail-on %s exits %i', async (path, level, exit) => {
  expect((await devsonde(['deps', path, '--fail-on', level])).code).toBe(exit);
});

test('why shows the range, the rule and the version', async () => {
  const { stdout } = await devsonde(['deps', 'why', 'minimist', fixture('override-not-in-lock')]);
  expect(stdout).toContain('mkdirp 0.5.1  0.0.8 -> override minimist: 1.2.8 (package.json:9) -> 0.0.8  not satisfied');
});

test('why suggests a name for a slip', async () => {
  expect((await devsonde(['deps', 'why', 'raect', conflict])).stdout).toContain('Did you mean react?');
});

test('control sequences in a lockfile stay text', async () => {
  const path = npmProject(
    { dependencies: { x: '1' } },
    { x: { version: '1.0.0', dependencies: { '\u001b[2Jy': '1' } } },
  );
  const { stdout } = await devsonde(['deps', path]);
  expect(stdout).toContain('\\x1b[2Jy');
  expect(stdout).not.toContain('\u001b');
});

test.each([
  ['a BOM', (text) => `\ufeff${text}`],
  ['CRLF', (text) => text.replaceAll('\n', '\r\n')],
  ['UTF-16LE', (text) => Buffer.from(`\ufeff${text}`, 'utf16le')],
  ['UTF-16BE without a BOM', (text) => Buffer.from(text, 'utf16le').swap16()],
])('files saved with %s give the same report', async (_, save) => {
  const files = ['package.json', 'package-lock.json'].map((name) => [
    name,
    save(readFileSync(`${conflict}/${name}`, 'utf8')),
  ]);
  const saved = await devsonde(['deps', '--json', scratch(Object.fromEntries(files))]);
  expect(saved.stdout).toBe((await devsonde(['deps', '--json', conflict])).stdout);
});

describe('bad input exits 2 with one message', () => {
  test.each([
    [{ 'package.json': '{\n  "name": "a",\n}\n' }, /package\.json:3:1: This is not valid JSON: .*comma too many/],
    [{ 'package.json': '[]' }, /should hold a JSON object/],
    [{ 'package.json': { dependencies: { a: 1 } } }, /package\.json:3: The range of a is not a string/],
    [{ 'package.json': {}, 'package-lock.json': '{\n "packages": {\n  "node_mod' }, /package-lock\.json:3: .*cut off/],
    [{ 'package.json': {}, 'package-lock.json': '{\n<<<<<<< HEAD\n}' }, /package-lock\.json:2: .*merge conflict/],
    [{ 'package.json': {}, 'package-lock.json': '' }, /package-lock\.json: The file is empty/],
    [{ 'package.json': {}, 'package-lock.json': { lockfileVersion: 9 } }, /lockfile version 9/],
    [{}, /no package\.json/],
  ])('%j', async (files, message) => {
    const result = await devsonde(['deps', 'check', scratch(files)]);
    expect(result).toMatchObject({ code: 2, stdout: '', stderr: expect.stringMatching(message) });
    expect(result.stderr.trimEnd().split('\n').length).toBeLessThanOrEqual(2);
  });

  test('a missing folder', async () => {
    const result = await devsonde(['deps', 'check', 'nowhere']);
    expect(result).toMatchObject({ code: 2, stderr: 'error: Cannot read nowhere: there is no such file or folder.\n' });
  });
});
