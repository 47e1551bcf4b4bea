import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { checkDependencies } from '../../../src/deps/index.ts';
import { npmFiles, npmProject } from '../../support/npm-project.ts';
import { scratch } from '../../support/scratch.ts';

async function verdicts(path, options = {}) {
  return (await checkDependencies(path, options)).findings.map(
    ({ severity, code, subject }) => `${severity} ${code} ${subject}`,
  );
}

const installed = (path, name, version, more = {}) => ({ [`${path}/package.json`]: { name, version, ...more } });

test('inside a workspace it finds the root, and paths start where the user stands', async () => {
  const files = npmFiles({ workspaces: ['libs/*'], overrides: { gone: '1' } }, {}, { 'libs/w': { name: 'w' } });
  const root = scratch({ ...files, 'libs/w/src/index.js': '' });
  expect(await checkDependencies(join(root, 'libs/w/src'))).toMatchObject({
    project: { source: '../../../package-lock.json', workspaces: 1 },
    findings: [{ location: { file: '../../../package.json' } }],
  });
});

test('a package below a project that is not its workspace stands alone', async () => {
  const root = scratch({ ...npmFiles({}, {}), 'site/package.json': { dependencies: { a: '1' } } });
  await expect(checkDependencies(join(root, 'site'))).rejects.toThrow(/no npm lockfile and no node_modules in .*site/);
});

test('workspace patterns take globs and exclusions', async () => {
  const members = { 'libs/a': { name: 'a' }, 'apps/deep/b': { name: 'b' } };
  const files = npmFiles({ workspaces: ['./libs/*/', 'apps/**', '!libs/old'] }, {}, members);
  const root = scratch({ ...files, 'libs/old/package.json': { name: 'old' }, 'apps/node_modules/x/package.json': {} });
  expect(await checkDependencies(root)).toMatchObject({ project: { workspaces: 2 }, findings: [] });
});

describe('with several lockfiles', () => {
  const both = (manifest) => scratch({ ...npmFiles(manifest, {}), 'yarn.lock': '# yarn lockfile v1\n' });

  test('packageManager decides, and the report says so', async () => {
    const { project } = await checkDependencies(both({ packageManager: 'npm@11.0.0+sha512.abc' }));
    expect(project).toMatchObject({
      source: 'package-lock.json',
      notes: ['yarn.lock was not read: package.json names npm.'],
    });
  });

  test('the option wins over it', async () => {
    expect(
      (await checkDependencies(both({ packageManager: 'yarn@1.22.22' }), { manager: 'NPM' })).project.manager,
    ).toBe('npm');
  });

  test('an unknown manager is refused', async () => {
    await expect(checkDependencies(both({}), { manager: 'cargo' })).rejects.toMatchObject({ code: 'invalid-argument' });
  });
});

describe('a version 1 lockfile', () => {
  const files = {
    'package.json': { dependencies: { a: '^1', host: '^2', old: 'npm:host@1' } },
    'npm-shrinkwrap.json': {
      lockfileVersion: 1,
      dependencies: {
        a: { version: '1.0.0', requires: { b: '^2' }, dependencies: { b: { version: '1.0.0' } } },
        host: { version: '2.0.0' },
        old: { version: 'npm:host@1.0.0' },
      },
    },
  };

  test('has its ranges checked, and says that peers were not', async () => {
    expect(await checkDependencies(scratch(files))).toMatchObject({
      findings: [{ code: 'range-unsatisfied', subject: 'b' }],
      unchecked: [expect.stringContaining('peer dependencies of 4 packages')],
    });
  });

  test('takes peers from node_modules', async () => {
    const a = installed('node_modules/a', 'a', '1.0.0', { peerDependencies: { host: '^1' } });
    expect(await verdicts(scratch({ ...files, ...a }))).toContain('error peer-conflict host');
  });

  test('is stale when a range of the root is not met', async () => {
    const edited = scratch({ ...files, 'package.json': { dependencies: { host: '^3' } } });
    expect(await verdicts(edited)).toEqual(['error lockfile-stale host']);
  });
});

describe('node_modules', () => {
  const modules = {
    ...installed('node_modules/a', 'a', '1.0.0', { peerDependencies: { host: '^1' } }),
    ...installed('node_modules/host', 'host', '2.0.0'),
  };
  const manifest = { dependencies: { a: '^1', host: '*' } };

  test('is read when there is no lockfile', async () => {
    expect(await verdicts(scratch({ 'package.json': manifest, ...modules }))).toEqual(['error peer-conflict host']);
  });

  test('is compared with the lockfile on request', async () => {
    const lock = npmFiles(manifest, { a: { version: '1.0.0', peerDependencies: { host: '^1' } }, host: '1.0.0' });
    const root = scratch({ ...lock, ...modules });
    expect(await verdicts(root)).toEqual([]);
    expect(await verdicts(root, { installed: true })).toEqual(['error install-stale host']);
  });

  test('with an invalid override, that is the finding', async () => {
    const root = scratch({ 'package.json': { ...manifest, overrides: { a: '1.0.0' } }, ...modules });
    expect(await verdicts(root)).toEqual(['error override-invalid a']);
  });
});

describe('the devsonde key', () => {
  const twice = (devsonde) =>
    npmProject(
      { dependencies: { d: '2', x: '1' }, devsonde },
      { d: '2.0.0', x: { version: '1.0.0', dependencies: { d: '1' } }, 'x/d': '1.0.0' },
    );

  test('lists more singletons', async () => {
    expect(await verdicts(twice({ singletons: ['d'] }))).toEqual(['warning duplicate-singleton d']);
  });

  test('sets findings aside, with the reason', async () => {
    const ignore = [{ code: 'duplicate-unavoidable', subject: 'd', reason: 'x is on its way out' }];
    expect(await checkDependencies(twice({ ignore }))).toMatchObject({
      findings: [],
      ignored: [{ reason: 'x is on its way out' }],
    });
  });

  test.each([
    [{ ignore: [{ code: 'peer-conflict' }] }, /a code and a reason/],
    [{ ignore: [{ code: 'peer-conflit', reason: 'r' }] }, /no finding called/],
    [{ singleton: ['d'] }, /no setting called/],
  ])('refuses %j', async (settings, message) => {
    await expect(checkDependencies(twice(settings))).rejects.toThrow(message);
  });
});
