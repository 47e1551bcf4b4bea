import { expect, test } from 'vitest';
import { auditOverrides, checkDependencies } from '../../../src/deps/index.ts';
import { scratch } from '../../support/scratch.ts';

const lockOf = (version: number, overrides: object = { ms: '1.0.0' }) => `{
  "lockfileVersion": ${version},
  "workspaces": { "": { "name": "app", "dependencies": { "@s/a": "^1.0.0", "g": "github:o/g", }, }, },
  "overrides": ${JSON.stringify(overrides)},
  "packages": {
    "@s/a": ["@s/a@1.0.0", "", { "dependencies": { "ms": "^2.0.0" }, "peerDependencies": { "x": "*" }, "optionalPeers": ["x"] }, ""],
    "g": ["g@github:o/g#abc1234", {}, "o-g-abc1234"],
    "@s/a/ms": ["ms@1.0.0", "", {}, ""],
  }
}
`;
const manifest = { name: 'app', dependencies: { '@s/a': '^1.0.0', g: 'github:o/g' }, overrides: { ms: '1.0.0' } };
const project = (lock: string | Uint8Array, changes = {}) =>
  scratch({ 'package.json': { ...manifest, ...changes }, 'bun.lock': lock });

test.each([0, 1, 2, 3].map((version) => lockOf(version)))('each version is read: %#', async (lock) => {
  const { findings, project: summary } = await checkDependencies(project(lock));
  expect([findings, summary.packages]).toMatchObject([[{ code: 'override-out-of-range' }], 3]);
});

test('UTF-16 and CRLF change nothing', async () => {
  const lock = Buffer.from(`\uFEFF${lockOf(1).replaceAll('\n', '\r\n')}`, 'utf16le');
  expect((await checkDependencies(project(lock))).findings).toMatchObject([{ code: 'override-out-of-range' }]);
});

const nested = { '@s/a': { ms: '1.0.0' } };

test.each([
  [lockOf(3, nested), undefined, 'out-of-range'],
  [lockOf(1, {}), undefined, 'not-applied'],
  [lockOf(1, {}), 'bun@1.2.19', 'invalid'],
])('a nested rule depends on the version: %#', async (lock, packageManager, verdict) => {
  expect((await auditOverrides(project(lock, { overrides: nested, packageManager }))).overrides).toMatchObject([
    { verdict },
  ]);
});

test.each([
  [{ 'bun.lock': lockOf(4) }, /lockfile version 4/],
  [{ 'bun.lock': lockOf(1).slice(0, -20) }, /cut off/],
  [{ 'bun.lock': `<<<<<<< HEAD\n${lockOf(1)}` }, /merge conflict/],
  [{ 'bun.lockb': new Uint8Array([0, 255, 0]) }, /binary lockfile/],
])('a lockfile that cannot be read is refused with its cause: %#', async (files, message) => {
  await expect(checkDependencies(scratch({ 'package.json': manifest, ...files }))).rejects.toThrow(message);
});
