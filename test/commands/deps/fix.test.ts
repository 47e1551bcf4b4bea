import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { cliPath, devsonde, start } from '../../support/cli.ts';
import { snapshot, useFixture, useRegistry } from '../../support/fix-project.ts';
import { scratch, writeFiles } from '../../support/scratch.ts';

const SECRET = 'hunter2secret';

test('shows the fix, writes it only when asked, and then has nothing to do', async () => {
  const { folder: cwd } = await useFixture('peer-react19-day-picker');
  const before = snapshot(cwd);
  const shown = await devsonde(['deps', 'fix'], { cwd });
  expect(shown.code).toBe(1);
  expect(shown.stdout).toContain('+    "react-day-picker": "8.10.2"');
  expect(shown.stdout).toMatch(/Or: Override react[^]*code\s+was\s+not\s+run/);
  expect(snapshot(cwd)).toEqual(before);
  const written = await devsonde(['deps', 'fix', '--write', '--format', 'json'], { cwd });
  expect(written.code).toBe(0);
  expect(written.json()).toMatchObject({ written: true, verified: true, steps: [{ strategy: 'upgrade' }] });
  expect((await devsonde(['deps', 'fix', '--write'], { cwd })).stdout).toContain('Nothing to fix.');
});

test('check --resolve names an unpublished version, and writes nothing', async () => {
  const { folder: cwd } = await useFixture('eresolve-undefined-is-etarget');
  const result = await devsonde(['deps', 'check', '--resolve', '--format', 'json'], { cwd });
  expect(result.code).toBe(1);
  expect(result.json().findings).toMatchObject([{ code: 'version-unpublished', subject: 'react' }]);
  expect(readdirSync(cwd)).toEqual(['package.json']);
});

test('runs no install script', async () => {
  const marks = scratch();
  const script = `node -e "fs.writeFileSync(process.env.MARK, '')"`;
  const scripts = { preinstall: script, postinstall: script, prepare: script };
  await useRegistry({ 'a@1.0.0': { scripts } });
  const cwd = scratch({
    'package.json': { scripts, dependencies: { a: '1.0.9', b: 'file:b' } },
    'b/package.json': { version: '1.0.0', scripts },
  });
  expect((await devsonde(['deps', 'fix', '--write'], { cwd, env: { MARK: join(marks, 'ran') } })).code).toBe(0);
  expect(readdirSync(marks)).toEqual([]);
});

const withToken = (url: string) => `@corp:registry=${url}\n${url.slice('http:'.length)}:_authToken=${SECRET}\n`;
const inAddress = (url: string) => `@corp:registry=${url.replace('//', `//me:${SECRET}@`)}\n`;

/** A project with a private package, direct or deep, whose registry answers as it is told to. */
async function privateProject(npmrc: (url: string) => string, answer, dependency = '@corp/a') {
  const registry = await useRegistry(
    { 'outer@1.0.0': { dependencies: { '@corp/a': '1.0.0' } } },
    (request, response) => request.url!.includes('corp') && Boolean(answer(response)),
  );
  const cwd = scratch({ 'package.json': { dependencies: { [dependency]: '1.0.0' } } });
  writeFiles(cwd, { '.npmrc': npmrc(registry.url) });
  const before = snapshot(cwd);
  const options = { cwd, env: { TMPDIR: registry.temp, NODE_DISABLE_COMPILE_CACHE: '1' } };
  function expectHarmless({ stdout, stderr }) {
    expect(stdout).toBe('');
    expect(stderr).toContain('No file was changed.');
    expect(stderr.trimEnd().split('\n').length).toBeLessThanOrEqual(3);
    expect(stderr).not.toContain(SECRET);
    expect(snapshot(cwd)).toEqual(before);
    expect(readdirSync(registry.temp)).toEqual([]);
  }
  return { registry, options, expectHarmless };
}

test.each([
  [401, withToken, '@corp/a'],
  [401, inAddress, '@corp/a'],
  [401, inAddress, 'outer'],
  [429, withToken, 'outer'],
])('a %i leaves everything as it was (%#)', async (status, npmrc, dependency) => {
  const answer = (response) => response.writeHead(status).end(JSON.stringify({ error: `bad token ${SECRET}` }));
  const { options, expectHarmless } = await privateProject(npmrc, answer, dependency);
  const result = await devsonde(['deps', 'fix', '--write'], options);
  expect(result).toMatchObject({ code: 2, stderr: expect.stringContaining(`answered ${status}`) });
  expectHarmless(result);
});

test.each(['@corp/a', 'outer'])('a login page in place of a package is no verdict on %s', async (dependency) => {
  const { options, expectHarmless } = await privateProject(withToken, (page) => page.end(`<p>${SECRET}`), dependency);
  const result = await devsonde(['deps', 'fix', '--write'], options);
  expect(result).toMatchObject({ code: 2, stderr: expect.stringContaining('is not package data') });
  expectHarmless(result);
});

test('an unreachable registry leaves everything as it was', async () => {
  const { registry, options, expectHarmless } = await privateProject(inAddress, () => false);
  registry.close();
  const result = await devsonde(['deps', 'fix', '--write'], options);
  expect(result).toMatchObject({ code: 2, stderr: expect.stringContaining('ECONNREFUSED') });
  expectHarmless(result);
});

test.skipIf(process.platform === 'win32').each(['@corp/a', 'outer'])('Ctrl-C ends the wait for %s', async (name) => {
  const { registry, options, expectHarmless } = await privateProject(withToken, () => true, name);
  const { child, done } = start(process.execPath, [cliPath, 'deps', 'fix', '--write'], options);
  await vi.waitFor(() => expect(registry.requests).toContain('/@corp/a'), { timeout: 60_000 });
  child.kill('SIGINT');
  const result = await done;
  expect(result.code).toBe(130);
  expectHarmless(result);
});
