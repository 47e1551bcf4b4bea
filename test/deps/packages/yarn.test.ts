import { join } from 'node:path';
import { expect, test } from 'vitest';
import { auditOverrides, checkDependencies } from '../../../src/deps/index.ts';
import { repository } from '../../support/cli.ts';
import { scratch } from '../../support/scratch.ts';

const LOCK = `# yarn lockfile v1


a@^1.0.0:
  version "1.0.0"
  dependencies:
    ms "^2.0.0"

ms@1.0.0, ms@^2.0.0:
  version "1.0.0"
`;
const manifest = { name: 'app', dependencies: { a: '^1.0.0' }, resolutions: { ms: '1.0.0' } };
const project = (lock: string | Uint8Array, changes = {}, files = {}) =>
  scratch({ 'package.json': { ...manifest, ...changes }, 'yarn.lock': lock, ...files });

test('two copies of @types/react that one version would satisfy', async () => {
  const fixture = join(repository, 'test/fixtures/packages/duplicate-types-react');
  const { findings } = await checkDependencies(fixture);
  const finding = findings.find(({ subject }) => subject === '@types/react')!;
  expect(finding).toMatchObject({
    code: 'duplicate-singleton',
    severity: 'warning',
    evidence: { target: '17.0.43', forced: [] },
  });
  expect(finding.fixes.map(({ snippet }) => snippet)).toContain('"resolutions": { "@types/react": "17.0.43" }');
});

test.each([
  ['CRLF', LOCK.replaceAll('\n', '\r\n')],
  ['a BOM', `\uFEFF${LOCK}`],
  ['UTF-16', Buffer.from(`\uFEFF${LOCK}`, 'utf16le')],
  ['trailing spaces', LOCK.replaceAll('\n', '  \n')],
  ['no header', LOCK.replace(/^#.*/, '')],
])('%s changes nothing', async (_, lock) => {
  expect((await auditOverrides(project(lock))).overrides).toMatchObject([{ verdict: 'out-of-range' }]);
});

test.each([
  [`<<<<<<< HEAD\n${LOCK}=======\n>>>>>>> other\n`, /merge conflict/],
  [LOCK.slice(0, LOCK.indexOf('ms@')), /cut off.*refers to ms/],
  [LOCK.slice(0, -4), /cut off/],
  [LOCK.replace('v1', 'v2'), /lockfile version 2/],
  [LOCK.replace('a@^1.0.0:', '{{'), /not valid/],
])('a broken lockfile is refused with its cause: %#', async (lock, message) => {
  await expect(checkDependencies(project(lock))).rejects.toThrow(message);
});

test('a changed range is told with the one that was locked', async () => {
  const { findings } = await checkDependencies(project(LOCK, { dependencies: { a: '^2.0.0' } }));
  expect(findings[0]).toMatchObject({ code: 'lockfile-stale', evidence: { locked: '^1.0.0', lockedVersion: '1.0.0' } });
});

test('git and tarball sources are linked', async () => {
  const dependencies = { g: 'github:o/g#main', t: 'https://example.test/t.tgz' };
  const lock = Object.entries(dependencies).map(([name, source]) => `"${name}@${source}":\n  version "1.0.0"\n`);
  expect((await checkDependencies(project(lock.join('\n'), { dependencies, resolutions: {} }))).findings).toEqual([]);
});

test('peers come from node_modules, and are otherwise said to be unchecked', async () => {
  expect((await checkDependencies(project(LOCK))).unchecked).toEqual([expect.stringContaining('of 2 packages')]);
  const installed = {
    'node_modules/a/package.json': { name: 'a', version: '1.0.0', peerDependencies: { react: '*' } },
    'node_modules/ms/package.json': { name: 'ms', version: '1.0.0' },
  };
  const { findings, unchecked } = await checkDependencies(project(LOCK, {}, installed));
  expect([findings[0], unchecked]).toMatchObject([{ code: 'peer-missing', severity: 'warning' }, []]);
});
