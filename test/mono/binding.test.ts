import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { devsonde, repository } from '../support/cli.ts';
import { scratch, writeFiles } from '../support/scratch.ts';
import { runsStrictly, workshop } from './toolchain.ts';

const fixtures = join(repository, 'test/fixtures/dotnet');

/** The errors and warnings, as `code subject`. */
async function problems(folder: string) {
  const { findings } = (await devsonde(['deps', 'check', folder, '--json'])).json();
  return (findings as { code: string; severity: string; subject: string }[])
    .filter(({ severity }) => severity !== 'info')
    .map(({ code, subject }) => `${code} ${subject}`);
}

async function fix(folder: string) {
  expect(await devsonde(['deps', 'fix', folder, '--write'])).toMatchObject({ code: 0 });
}

describe('a fixed fixture runs under the strict loader', () => {
  const cases = readdirSync(fixtures)
    .map((name) => ({ name, ...JSON.parse(readFileSync(join(fixtures, name, 'expected.json'), 'utf8')) }))
    // Mono reads no UTF-16 config, right or wrong.
    .filter(({ name, redirect, entry }) => redirect && entry?.endsWith('.exe') && !name.startsWith('utf16'));

  test.each(cases)('$name', async ({ name, entry }) => {
    const folder = scratch();
    cpSync(join(fixtures, name), folder, { recursive: true });
    await fix(folder);
    expect(runsStrictly(join(folder, entry))).toBe(true);
  });
});

async function expectFixableMismatch(program: string) {
  const folder = dirname(program);
  expect(runsStrictly(program)).toBe(false);
  expect(await problems(folder)).toEqual(['binding-mismatch Lib']);
  await fix(folder);
  expect(await problems(folder)).toEqual([]);
  expect(runsStrictly(program)).toBe(true);
}

describe('folders built with mcs', () => {
  function project() {
    const { folder, compile } = workshop();
    const app = join(folder, 'app');
    const library = (output: string, version: string, culture = '') =>
      compile(
        output,
        `[assembly: System.Reflection.AssemblyVersion("${version}")]
         [assembly: System.Reflection.AssemblyCulture("${culture}")]
         public class Lib { public static void Main() {} }`,
        '-keyfile:key.snk',
      );
    const program = (against: string) =>
      compile('app/App.exe', 'class App { static void Main() { Lib.Main(); } }', `-r:${against}`, '-nowarn:8009');
    const probe = (privatePath: string) =>
      writeFiles(app, {
        'App.exe.config': `<configuration><runtime><assemblyBinding xmlns="urn:schemas-microsoft-com:asm.v1">
          <probing privatePath="${privatePath}" /></assemblyBinding></runtime></configuration>`,
      });
    return { app, library, program, probe };
  }

  test('an exe that is referenced as a library is bound and redirected', async () => {
    const { library, program } = project();
    const exe = program(library('old/Lib.exe', '1.0.0.0'));
    library('app/Lib.exe', '2.0.0.0');
    await expectFixableMismatch(exe);
  });

  test('satellite assemblies are no problem', async () => {
    const { app, library, program } = project();
    const exe = program(library('app/Lib.dll', '1.0.0.0'));
    for (const culture of ['de', 'pl-PL']) library(`app/${culture}/Lib.resources.dll`, '1.0.0.0', culture);
    expect(runsStrictly(exe)).toBe(true);
    expect(await problems(app)).toEqual([]);
  });

  test("a reference with a culture is bound in that culture's folder", async () => {
    const { app, library, program } = project();
    const exe = program(library('app/de/Lib.dll', '1.0.0.0', 'de'));
    expect(runsStrictly(exe)).toBe(true);
    expect(await problems(app)).toEqual([]);

    library('app/de/Lib.dll', '2.0.0.0', 'de');
    await expectFixableMismatch(exe);
  });

  // Mono keeps probing past a wrong file. The verdict is the one that Microsoft documents for Windows.
  test('a stale file earlier in the probing order hides the right one', async () => {
    const { app, library, program, probe } = project();
    program(library('app/lib/Lib.dll', '2.0.0.0'));
    probe('lib');
    expect(await problems(app)).toEqual([]);
    library('app/Lib.dll', '1.0.0.0');
    expect(await problems(app)).toEqual(['binding-mismatch Lib']);
  });
});
