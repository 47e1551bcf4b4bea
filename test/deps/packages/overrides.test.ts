import { expect, test } from 'vitest';
import { auditOverrides, checkDependencies } from '../../../src/deps/index.ts';
import { npmFiles, npmProject } from '../../support/npm-project.ts';
import { scratch } from '../../support/scratch.ts';

const tree = { a: { version: '1.0.0', dependencies: { ms: '^2.0.0' } }, ms: '2.1.0' };
const project = (manifest, entries: object = tree) =>
  npmProject({ dependencies: { a: '1' }, ...manifest }, { ...entries });

async function verdicts(path, options = {}) {
  return (await auditOverrides(path, options)).overrides.map(({ label, verdict }) => `${label}: ${verdict}`);
}

test.each([
  [{ ms: '2.1.0' }, ['ms: needed']],
  [{ ms: '>=1' }, ['ms: redundant']],
  [{ ms: '2.1.3' }, ['ms: not-applied']],
  [{ 'ms@1': '1.0.0', other: '1' }, ['ms@1: unused', 'other: unused']],
  [{ ms: '2.1.0', 'ms@2': '2.0.0' }, ['ms: needed', 'ms@2: shadowed']],
  [{ ms: '2.0.0', a: { ms: '2.1.0' } }, ['ms: shadowed', 'a > ms: needed']],
  [{ b: { ms: '2.1.0' } }, ['b > ms: unused']],
  [{ a: '1.0.0' }, ['a: invalid']],
  [{ a: '$a' }, ['a: redundant']],
  [{ ms: '$absent' }, ['ms: invalid']],
  [
    { 'a>ms': '2.1.0', 'a/ms': '2.1.0', '**/ms': '2.1.0', 'a@1>ms': '2' },
    ['a>ms', 'a/ms', '**/ms', 'a@1>ms'].map((key) => `${key}: invalid`),
  ],
  [{ 'ms@>1': '2.1.0' }, ['ms@>1: needed']],
  [{ 'ms@>=1 <3': '2.1.0' }, ['ms@>=1 <3: needed']],
  [{ ms: '-' }, ['ms: invalid']],
  [{ ms: 2 }, ['ms: invalid']],
])('npm: %j', async (overrides, expected) => {
  expect(await verdicts(project({ overrides }))).toEqual(expected);
});

test('a forced dependent is named, with how far', async () => {
  const { findings } = await checkDependencies(project({ overrides: { ms: '3.0.0' } }, { ...tree, ms: '3.0.0' }));
  expect(findings).toMatchObject([
    {
      code: 'override-out-of-range',
      severity: 'info',
      details: ['a 1.0.0 asks for ^2.0.0 and gets 3.0.0, a major version newer'],
    },
  ]);
});

test("another manager's key is rewritten in npm's syntax", async () => {
  const { findings } = await checkDependencies(project({ resolutions: { '@s/a/**/ms': '2.1.3', 'ms@^1': '1.0.1' } }));
  expect(findings.map(({ code, location }) => [code, location?.line])).toEqual([
    ['override-ignored', 8],
    ['override-ignored', 9],
  ]);
  expect(JSON.parse(`{${findings[0]!.fixes[0]!.snippet}}`)).toEqual({
    overrides: { '@s/a': { ms: '2.1.3' }, 'ms@^1': '1.0.1' },
  });
});

test('an ignored rule is only info when one that is read says the same', async () => {
  const { findings } = await checkDependencies(project({ overrides: { ms: '2.1.0' }, resolutions: { ms: '2.1.0' } }));
  expect(findings).toMatchObject([{ code: 'override-ignored', severity: 'info' }]);
});

test('an npm older than 8.3 reads no overrides', async () => {
  expect(await verdicts(project({ packageManager: 'npm@8.1.2', overrides: { ms: '2.1.0' } }))).toEqual(['ms: ignored']);
});

test('EOVERRIDE is found with no lockfile at all', async () => {
  const report = await checkDependencies(
    scratch({ 'package.json': { dependencies: { ms: '^2' }, overrides: { ms: '2.1.3' } } }),
  );
  expect(report).toMatchObject({
    findings: [{ code: 'override-invalid' }],
    unchecked: [expect.stringContaining('no lockfile')],
  });
});

test('one copy under two nested rules that disagree', async () => {
  const via = { version: '1.0.0', dependencies: { a: '1' } };
  const files = npmFiles(
    { dependencies: { x: '1', y: '1' }, overrides: { x: { ms: '2.1.0' }, y: { ms: '2.0.0' } } },
    { ...tree, x: via, y: via },
  );
  expect(await verdicts(scratch(files))).toContain('y > ms: not-applied');
});

test('an ignored override of a direct dependency moves in a form that npm accepts', async () => {
  const { findings } = await checkDependencies(project({ resolutions: { a: '1.0.0', ms: '2.1.0' } }));
  const [{ summary, snippet }] = findings[0].fixes;
  expect(summary).toContain('set your own range of a to 1.0.0');
  expect(await verdicts(project(JSON.parse(`{${snippet}}`)))).toEqual(['a: redundant', 'ms: needed']);
});

test('thousands of ignored overrides do not each repeat the whole block', async () => {
  const resolutions = Object.fromEntries(Array.from({ length: 2000 }, (_, index) => [`p${index}`, '1']));
  const { findings } = await checkDependencies(project({ resolutions }));
  expect(findings).toHaveLength(2000);
  expect(findings[0].fixes[0].snippet).toBe('"overrides": { "p0": "1" }');
});

test.each(['overrides', 'resolutions'])('a token in a key of %s is masked', async (field) => {
  const root = project({ [field]: { 'ms@https://me:s3cret@example.test/ms.tgz?token=s3cret': '1' } });
  expect(JSON.stringify(await auditOverrides(root))).not.toContain('s3cret');
});

test('a package.json may nest 100 deep', async () => {
  const nested = (depth) => project({ notes: JSON.parse('['.repeat(depth - 1) + ']'.repeat(depth - 1)) });
  expect((await checkDependencies(nested(100))).findings).toEqual([]);
  await expect(checkDependencies(nested(101))).rejects.toMatchObject({ code: 'limit-exceeded' });
});

test.each([
  ['--global', 'npm install'],
  ['b$(id)', "npm update 'b$(id)'"],
])('the name %s stays a name in a command', async (name, command) => {
  const { findings } = await checkDependencies(project({ resolutions: { [name]: '1' } }));
  expect(findings[0].fixes[0].command).toBe(command);
});
