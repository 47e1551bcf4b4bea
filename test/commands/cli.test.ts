import { expect, test } from 'vitest';
import { devsonde } from '../support/cli.ts';

test('with no terminal and no arguments it prints help', async () => {
  expect(await devsonde([])).toMatchObject({ code: 0, stdout: expect.stringContaining('Usage: devsonde'), stderr: '' });
});

test('a usage error exits 2 and suggests the fix', async () => {
  const result = await devsonde(['deps', 'check', '--fail-no', 'x']);
  expect(result).toMatchObject({ code: 2, stdout: '', stderr: expect.stringContaining('Did you mean --fail-on?') });
});

test('explain gives the meaning and the usual fix of a code', async () => {
  const { code, stdout } = await devsonde(['explain', 'Peer-Conflict']);
  expect(stdout).toMatch(/^peer-conflict: .*ERESOLVE.*Usual fix:/s);
  expect(code).toBe(0);
});

test('explain lists the codes of every job', async () => {
  const { codes } = (await devsonde(['explain', '--json'])).json();
  expect(codes.map(({ code }) => code)).toEqual(expect.arrayContaining(['peer-missing', 'connect-failed']));
});

test('explain suggests a code for a slip', async () => {
  const result = await devsonde(['explain', 'peer-conflit']);
  expect(result).toMatchObject({ code: 2, stderr: expect.stringContaining('Did you mean peer-conflict?') });
});

test.each([
  [{ FORCE_COLOR: '1' }, true],
  [{ FORCE_COLOR: '0' }, false],
  [{}, false],
])('colour on a pipe under %j is %s', async (env, coloured) => {
  expect((await devsonde(['explain', 'peer-missing'], { env })).stdout.includes('\u001b[')).toBe(coloured);
});
