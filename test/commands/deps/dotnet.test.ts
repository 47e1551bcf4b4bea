import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { devsonde, repository } from '../../support/cli.ts';
import { scratch } from '../../support/scratch.ts';

const fixtures = join(repository, 'test/fixtures/dotnet');
const deps = (folder: string, ...args: string[]) => devsonde(['deps', ...args], { cwd: join(fixtures, folder) });

/** Each redirect finding as its code, its reason and the text of the line that it points at. */
const REDIRECTS = {
  'applies-to-old-runtime': [['redirect-ignored', 'applies-to', 'appliesTo']],
  'dead-redirect': [['redirect-unused', undefined, 'bindingRedirect']],
  'missing-xmlns': [['redirect-ignored', 'no-xmlns', '<assemblyBinding>']],
  'newversion-not-deployed': [['redirect-target-missing', undefined, 'newVersion="6.0.0.0"']],
  'range-too-narrow': [['redirect-ignored', 'range-too-narrow', '4.3.0.0']],
  'root-namespace': [['redirect-ignored', 'outer-namespace', '<configuration']],
  'testhost-dll-config': [['redirect-ignored', 'config-not-used', 'bindingRedirect']],
  'two-entries': [
    ['redirect-shadowed', undefined, 'newVersion="5.0.0.0"'],
    ['redirect-target-missing', undefined, 'newVersion="4.4.0.0"'],
  ],
  'utf16-crlf': [['redirect-ignored', 'range-too-narrow', '4.3.0.0']],
  'wrong-token': [['redirect-ignored', 'wrong-token', '71500b91748f4e7e']],
};

function lineAt(folder, { file, line }) {
  const bytes = readFileSync(join(fixtures, folder, file));
  return bytes.toString(bytes[0] === 0xff ? 'utf16le' : 'utf8').split('\n')[line - 1];
}

const folders = readdirSync(fixtures, { withFileTypes: true }).flatMap((entry) =>
  entry.isDirectory() ? entry.name : [],
);

test.each(folders)('%s gets its expected verdict', async (folder) => {
  const expected = JSON.parse(readFileSync(join(fixtures, folder, 'expected.json'), 'utf8'));
  const result = await deps(folder, 'check', '--json');
  const { findings, project } = result.json();
  expect(result.code).toBe(expected.loads ? 0 : 1);
  expect(project.configs.map(({ file }) => file)).toEqual([expected.config]);
  expect(project.skipped).toEqual(expected.skipped ?? []);

  const errors = findings.filter(({ severity }) => severity === 'error');
  const failures = errors.flatMap(({ evidence }) => evidence.failures);
  expect(failures).toMatchObject(
    expected.failures.map(({ error, ...bind }) => ({
      ...bind,
      outcome: error.startsWith('mismatch') ? 'mismatch' : 'missing',
    })),
  );
  expect(errors[0]?.evidence.redirect ?? null).toEqual(
    expected.redirect && { ...expected.redirect, downgrade: expected.downgrade ?? false },
  );

  const others = findings.filter(({ severity }) => severity !== 'error');
  expect(others).toHaveLength(REDIRECTS[folder]?.length ?? 0);
  expect(others.length > 0).toBe(expected.configFindings.length > 0);
  expect(
    others.map(({ code, evidence, location }) => [code, evidence.redirect.because, lineAt(folder, location)]),
  ).toEqual((REDIRECTS[folder] ?? []).map(([code, because, text]) => [code, because, expect.stringContaining(text)]));
});

test('--config names the config that the host selects', async () => {
  const result = await deps('testhost-dll-config', 'check', '--config', 'Acme.Tests.dll.config', '--json');
  expect([result.code, result.json().findings]).toEqual([0, []]);
});

test('why tells the bind, for a name pasted from an exception', async () => {
  const { stdout, code } = await deps('two-entries', 'why', 'acme.orm, Version=4.3.1.0, Culture=neutral');
  expect(code).toBe(1);
  expect(stdout).toMatch(
    /Patterns asks for 4\.3\.1\.0\n +Rule .*:11 redirects it to 4\.4\.0\.0\.\n +Found +Acme\.Orm\.dll, version 5\.0\.0\.0\.\n +Result +Fails/,
  );
});

test('overrides gives the reason and its line, and does not hide the failure', async () => {
  const { stdout } = await deps('missing-xmlns', 'overrides');
  expect(stdout).toMatch(/^ignored {2}Acme\.Orm .*lacks xmlns.*line\s+8\..*finds 1 error/s);
});

test('a baseline and SARIF take .NET findings', async () => {
  const baseline = join(scratch(), 'baseline.json');
  await deps('two-entries', 'check', '--baseline', baseline, '--update-baseline');
  expect((await deps('two-entries', 'check', '--baseline', baseline)).code).toBe(0);
  expect((await deps('missing-assembly', 'check', '--baseline', baseline)).code).toBe(1);
  const sarif = (await deps('no-redirect', 'check', '--format', 'sarif')).json();
  expect(sarif.runs[0].results.map(({ ruleId }) => ruleId)).toEqual(['binding-mismatch']);
});
