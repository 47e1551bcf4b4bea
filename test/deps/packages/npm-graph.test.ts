import fc from 'fast-check';
import { expect, test } from 'vitest';
import { arboristBadEdges, npmProject, ourBadEdges } from '../../support/npm-project.ts';

const names = ['a', 'b', 'c', '@s/d'];
const version = fc.constantFrom('1.0.0', '1.2.0', '2.0.0', '2.1.0-rc.1');
const spec = fc.constantFrom('^1.0.0', '^2.0.0', '*', '1.2.0', '>=1.1', 'npm:other@^1');
const field = (keys = names) => fc.dictionary(fc.constantFrom(...keys), spec, { maxKeys: 2, noNullPrototype: true });
const entry = fc.record({
  version,
  dependencies: field(),
  optionalDependencies: field(),
  peerDependencies: field(),
  peerDependenciesMeta: fc.constantFrom({}, { a: { optional: true } }),
});
const paths = [...names, 'a/b', 'a/b/c', 'b/@s/d', 'c/a', 'libs/w/node_modules/a', 'libs/w/node_modules/c'];
// When an overridden package lies below itself, or any package depends on itself, arborist's answer turns on the
// order in which it loads entries. So `c`, which the overrides name, has no dependencies.
const withoutSelf = (path, json) =>
  path.endsWith('c')
    ? { version: json.version }
    : JSON.parse(JSON.stringify(json, (key, value) => (names.includes(key) && path.endsWith(key) ? undefined : value)));
const tree = fc
  .dictionary(fc.constantFrom(...paths), entry, { minKeys: 5 })
  .map((entries) => Object.fromEntries(Object.entries(entries).map(([path, json]) => [path, withoutSelf(path, json)])))
  .map((entries) =>
    Object.fromEntries(
      Object.entries(entries).filter(([path]) =>
        Object.entries({ 'a/b': ['a'], 'a/b/c': ['a', 'a/b'], 'b/@s/d': ['b'], 'c/a': ['c'] }).every(
          ([child, parents]) => child !== path || parents.every((parent) => parent in entries),
        ),
      ),
    ),
  );
const overrides = fc.dictionary(fc.constantFrom('c', 'c@1', 'c@^2'), fc.constantFrom('1.2.0', '^2.0.0', '*'));

test('generated lockfiles have the bad edges that arborist finds', async () => {
  const own = field(['a', 'b']);
  const property = fc.asyncProperty(own, own, field(), tree, overrides, async (prod, dev, inner, entries, rules) => {
    const path = npmProject(
      { dependencies: prod, devDependencies: dev, workspaces: ['libs/*'], overrides: rules },
      entries,
      { 'libs/w': { name: 'w', dependencies: inner } },
    );
    expect(await ourBadEdges(path)).toEqual(await arboristBadEdges(path));
  });
  await fc.assert(property, { seed: 3, numRuns: 150 });
});

const chain = {
  a: { version: '1.0.0', dependencies: { b: '1' } },
  b: { version: '1.0.0', dependencies: { c: '^1.0.0' } },
  c: '2.0.0',
};

test.each([
  ['a nested rule reaches a grandchild', { a: { c: '2.0.0' } }, []],
  ['a nested rule beats a top-level one', { c: '1.0.0', a: { c: '2.0.0' } }, []],
  ['the first matching key wins', { c: '1.0.0', 'c@1': '2.0.0' }, ['node_modules/b > c INVALID']],
  ['a parent of another version opens no scope', { 'a@2': { c: '2.0.0' } }, ['node_modules/b > c INVALID']],
  ['"." overrides the package itself', { c: { '.': '2.0.0', x: '1' } }, []],
  ['an empty value changes nothing', { c: '' }, ['node_modules/b > c INVALID']],
])('%s', async (_, rules, expected) => {
  const path = npmProject({ dependencies: { a: '1' }, overrides: rules }, chain);
  expect(await ourBadEdges(path)).toEqual(expected);
  expect(await arboristBadEdges(path)).toEqual(expected);
});

test('a linked folder is followed, and must be the one that was asked for', async () => {
  const entries = {
    lib: { link: true, resolved: 'vendor/lib' },
    './vendor/lib': { version: '1.0.0', dependencies: { gone: '1' } },
  };
  for (const folder of ['vendor/lib', 'vendor/other']) {
    const path = npmProject({ dependencies: { lib: `file:${folder}` } }, entries);
    expect(await ourBadEdges(path)).toContain('vendor/lib > gone MISSING');
    expect(await ourBadEdges(path)).toEqual(await arboristBadEdges(path));
  }
});
