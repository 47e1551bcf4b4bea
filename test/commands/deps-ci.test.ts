import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import Ajv from 'ajv';
import { describe, expect, test } from 'vitest';
import { devsonde, repository } from '../support/cli.ts';
import { npmFiles } from '../support/npm-project.ts';
import { type Files, scratch, writeFiles } from '../support/scratch.ts';

const require = createRequire(import.meta.url);
const VERSION_1 = readFileSync(join(repository, 'test/fixtures/baseline/version-1.json'), 'utf8');
const BASELINE = ['--baseline', 'known.json'];

function project({ react = '19.0.0', picker = '1.0.0', plugins = [] as string[], manifest = {} } = {}) {
  const peerDependencies = { react: '^18.0.0' };
  const dependencies = { leaf: '^2.0.0', picker, react, ...Object.fromEntries(plugins.map((name) => [name, '1.0.0'])) };
  return npmFiles(
    { ...manifest, dependencies, overrides: { absent: '1.0.0' } },
    {
      react,
      leaf: '2.0.0',
      picker: { version: picker, dependencies: { leaf: '^1.0.0' }, peerDependencies },
      'picker/leaf': '1.0.0',
      ...Object.fromEntries(plugins.map((name) => [name, { version: '1.0.0', peerDependencies }])),
    },
  );
}

const under = (folder: string, files: Files) =>
  Object.fromEntries(Object.entries(files).map(([name, content]) => [`${folder}/${name}`, content]));
const deps = (cwd: string, ...args: string[]) =>
  devsonde(['deps', ...args], { cwd, env: { GITHUB_WORKSPACE: undefined } });
const baselineIn = (folder: string) => readFileSync(join(folder, 'known.json'), 'utf8');

async function sarif(cwd: string, ...args: string[]) {
  const log = (await deps(cwd, ...args, '--format', 'sarif')).json();
  const ajv = new Ajv({ schemaId: 'auto', format: 'full', meta: false });
  ajv.addMetaSchema(require('ajv/lib/refs/json-schema-draft-04.json'));
  const validate = ajv.compile(require('@microsoft/jest-sarif/lib/schemas/sarif-2.1.0-rtm.5.json'));
  expect(validate(log) ? [] : validate.errors).toEqual([]);
  expect(validate({ ...log, version: '1' })).toBe(false);
  return log.runs[0];
}

describe('formats', () => {
  test('SARIF has the rules, and suppresses what is ignored or known', async () => {
    const devsonde = { ignore: [{ code: 'override-unused', reason: 'a precaution' }] };
    const folder = scratch({ ...project({ plugins: ['chart'], manifest: { devsonde } }), 'known.json': VERSION_1 });
    const { results, tool } = await sarif(folder, 'check', ...BASELINE);
    expect(results.map((each) => [each.ruleId, each.level, each.suppressions[0]?.justification])).toEqual([
      ['peer-conflict', 'error', undefined],
      ['duplicate-unavoidable', 'note', 'Recorded in the baseline.'],
      ['override-unused', 'note', 'a precaution'],
    ]);
    for (const { ruleId, ruleIndex } of results) {
      expect(tool.driver.rules[ruleIndex]).toMatchObject({ id: ruleId, help: { text: expect.any(String) } });
    }
  });

  test('fingerprints outlast line moves and version bumps', async () => {
    const prints = async (files: Files) =>
      (await sarif(scratch(files), 'check')).results.map((each) => each.partialFingerprints['devsonde/v1']);
    const before = await prints(project());
    expect(new Set(before).size).toBe(3);
    expect(await prints(project({ picker: '1.2.0', manifest: { private: true } }))).toEqual(before);
  });

  test.each([
    ['.', ['check', 'apps/my app']],
    ['apps', ['why', 'react', 'my app/package-lock.json']],
    ['apps/my app', []],
  ])('paths start at the repository when run in %s', async (cwd, args) => {
    const folder = join(scratch({ '.git/HEAD': '', ...under('apps/my app', project()) }), cwd);
    const { results } = await sarif(folder, ...args);
    expect(results[0].locations[0].physicalLocation.artifactLocation.uri).toBe('apps/my%20app/package.json');
    const { stdout, code } = await deps(folder, ...args, '--format', 'github');
    expect(stdout).toMatch(/^::error file=apps\/my app\/package.json,line=\d+,title=peer-conflict react::picker/m);
    expect(code).toBe(1);
  });

  test.each(['text', 'json', 'sarif', 'github', 'markdown'])('%s says what was not checked', async (format) => {
    const folder = scratch({ 'package.json': { dependencies: { a: '^1.0.0' }, overrides: { b: '1.0.0' } } });
    const [gap] = (await deps(folder, 'overrides', '--json')).json().unchecked;
    const words = (text: string) => text.replace(/\W/g, '');
    expect(words((await deps(folder, 'overrides', '--format', format)).stdout)).toContain(words(gap));
  });
});

describe('baseline', () => {
  test('an update writes format version 1', async () => {
    const folder = scratch(project());
    expect((await deps(folder, ...BASELINE, '--update-baseline')).code).toBe(0);
    expect(baselineIn(folder)).toBe(VERSION_1);
  });

  test.each([
    ['as committed', VERSION_1],
    ['with a BOM and CRLF', `\ufeff${VERSION_1.replaceAll('\n', '\r\n')}`],
    ['in UTF-16', Buffer.from(`\ufeff${VERSION_1}`, 'utf16le')],
  ])('version 1 opens %s, after lines and versions have moved', async (_, content) => {
    const moved = project({ react: '19.1.0', picker: '1.2.0', manifest: { private: true } });
    const { stdout, code } = await deps(scratch({ ...moved, 'known.json': content }), ...BASELINE, '--fail-on', 'info');
    expect(stdout).toContain('0 new, 3 known and left out, 0 gone.');
    expect(code).toBe(0);
  });

  test.each([
    ['another dependent', project({ plugins: ['chart'] }), VERSION_1],
    ['a higher severity', project(), VERSION_1.replace('"error"', '"warning"')],
  ])('%s is new', async (_, files, content) => {
    const { json, code } = await deps(scratch({ ...files, 'known.json': content }), ...BASELINE, '--json');
    expect([code, json().findings.map((each) => each.code), json().baseline.gone]).toEqual([1, ['peer-conflict'], []]);
  });

  test('one dependent fewer is known, and a mended finding is gone', async () => {
    const folder = scratch(project({ plugins: ['chart'] }));
    await deps(folder, ...BASELINE, '--update-baseline');
    writeFiles(folder, project());
    expect((await deps(folder, ...BASELINE)).stdout).toContain('0 new, 3 known and left out, 0 gone.');
    writeFiles(folder, project({ react: '18.0.0' }));
    expect((await deps(folder, ...BASELINE)).stdout).toContain('0 new, 2 known and left out, 1 gone.');
    await deps(folder, ...BASELINE, '--update-baseline');
    expect(baselineIn(folder)).not.toContain('react');
  });

  test.each([[['why', 'leaf']], [['overrides']]])('%s keeps what it did not look for', async (verb) => {
    const folder = scratch({ ...project({ react: '18.0.0' }), 'known.json': VERSION_1 });
    expect((await deps(folder, ...verb, ...BASELINE, '--update-baseline', '--json')).json().baseline.gone).toEqual([]);
    expect(baselineIn(folder)).toBe(VERSION_1);
  });

  test.each([
    [VERSION_1.replace(': 1', ': 2'), 'format version 2'],
    [VERSION_1.slice(0, 60), 'cut off'],
    [`<<<<<<< ours\n${VERSION_1}`, 'merge conflict'],
    [VERSION_1.replace('"error"', '"fatal"'), 'Entry 3'],
    ['{ "name": "app" }', 'not a baseline'],
  ])('a file that cannot be read is refused and left alone (%#)', async (content, words) => {
    const folder = scratch({ ...project(), 'known.json': content });
    const { code, stdout, stderr } = await deps(folder, ...BASELINE, '--update-baseline');
    expect([code, stdout, baselineIn(folder)]).toEqual([2, '', content]);
    expect(stderr).toMatch(new RegExp(`^error: known.json.*${words}`));
  });

  test.each([
    [BASELINE, 'Add --update-baseline'],
    [['--update-baseline'], 'Name one: --baseline'],
  ])('%s alone says what to add', async (args, hint) => {
    expect(await deps(scratch(project()), ...args)).toMatchObject({ code: 2, stderr: expect.stringContaining(hint) });
  });
});
