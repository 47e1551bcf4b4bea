import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readAssembly } from '../../../../src/deps/dotnet/metadata/assembly.ts';
import { repository } from '../../../support/cli.ts';
import { scratch } from '../../../support/scratch.ts';

const fixture = (name: string) => join(repository, 'test/fixtures/dotnet/native-dll', name);
const library = readFileSync(fixture('Acme.Orm.Patterns.dll'));
const signed = { culture: '', publicKeyToken: 'd937e53ea2e1ce5b' };

function bytesReader() {
  const path = join(scratch(), 'Sample.dll');
  return (bytes: Uint8Array | string) => {
    writeFileSync(path, bytes);
    return readAssembly(path);
  };
}

test('reads a signed library', () => {
  expect(readAssembly(fixture('Acme.Orm.Patterns.dll'))).toEqual({
    kind: 'assembly',
    identity: { name: 'Acme.Orm.Patterns', version: '1.0.0.0', ...signed },
    references: expect.arrayContaining([{ name: 'Acme.Orm', version: '4.3.1.0', ...signed }]),
    runtimeVersion: 'v4.0.30319',
    isExecutable: false,
  });
});

test('reads an unsigned program', () => {
  expect(readAssembly(fixture('Acme.App.exe'))).toMatchObject({
    identity: { name: 'Acme.App', publicKeyToken: null },
    isExecutable: true,
  });
});

test('reads tables from an uncompressed (#-) stream', () => {
  const read = bytesReader();
  const renamed = Buffer.from(library);
  renamed.write('#-', library.indexOf('#~\0'));
  expect(read(renamed)).toEqual(read(library));
});

test('tells native code, for any system', () => {
  expect(readAssembly(fixture('acme_native.dll'))).toEqual({ kind: 'native' });
  expect(bytesReader()('\x7fELF\x02\x01')).toEqual({ kind: 'native' });
});

test.each([
  ['', 'it is empty'],
  ['<html>404</html>', 'does not begin as a DLL'],
  ['version https://git-lfs.github.com/spec/v1\n', 'git lfs pull'],
  ['MZ'.padEnd(200, '\0'), 'no PE header'],
])('says what is wrong with %j', (content, reason) => {
  expect(bytesReader()(content)).toEqual({ kind: 'corrupt', reason: expect.stringContaining(reason) });
});

test('reports a path that cannot be read', () => {
  expect(readAssembly(fixture('Absent.dll'))).toEqual({ kind: 'corrupt', reason: 'it cannot be read (ENOENT)' });
  expect(readAssembly(scratch()).kind).toBe('corrupt');
});

test('a library that is cut off anywhere is corrupt', () => {
  const read = bytesReader();
  fc.assert(
    fc.property(fc.nat(library.length - 1), (length) => {
      expect(read(library.subarray(0, length)).kind).toBe('corrupt');
    }),
    { seed: 335, numRuns: 500 },
  );
});

test('a mutated library gets a well-formed answer', () => {
  const read = bytesReader();
  const last = library.length - 4;
  const root = library.indexOf('BSJB');
  // The headers and the row counts decide where everything else is read, so most changes go there.
  const place = fc.oneof(fc.nat(last), fc.nat(512), fc.integer({ min: root, max: root + 400 }));
  const value = fc.oneof(
    fc.uint8Array({ minLength: 1, maxLength: 4 }),
    fc.constantFrom(Uint8Array.of(255, 255, 255, 255), Uint8Array.of(255, 255, 255, 127), new Uint8Array(4)),
  );
  const kinds = new Set<string>();
  fc.assert(
    fc.property(fc.array(fc.tuple(place, value), { minLength: 1, maxLength: 8 }), (changes) => {
      const bytes = Buffer.from(library);
      for (const [at, replacement] of changes) bytes.set(replacement, at);
      const file = read(bytes);
      kinds.add(file.kind);
      for (const each of file.kind === 'assembly' ? [file.identity, ...file.references] : []) {
        expect(each.name).not.toBe('');
        expect(`${each.version} ${each.publicKeyToken}`).toMatch(/^\d+(\.\d+){3} ([0-9a-f]{16}|null)$/);
      }
    }),
    { seed: 335, numRuns: 3000 },
  );
  expect(kinds).toEqual(new Set(['assembly', 'native', 'corrupt']));
});
