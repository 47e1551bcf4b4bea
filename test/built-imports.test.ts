import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { globSync } from 'tinyglobby';
import { expect, test } from 'vitest';
import { packagesLoadedBy } from './support/built-packages.ts';
import { repository } from './support/cli.ts';

const manifest = JSON.parse(readFileSync(join(repository, 'package.json'), 'utf8'));
const built = (pattern: string) => globSync(pattern, { cwd: join(repository, 'dist'), absolute: true });

const TEXT = ['any-ascii', 'iconv-lite', 'jschardet'];
// jsonc-parser finds the line of a fault in a HAR file.
const HTTP = ['fzstd', 'jsonc-parser', 'tldts', 'undici'];
const beyond = (entry: string, allowed: string[]) =>
  packagesLoadedBy(built(entry)).filter((name) => !allowed.includes(name));

test('the built files load every runtime dependency, and no other package', () => {
  expect(packagesLoadedBy(built('**/*.{js,cjs}'))).toEqual(Object.keys(manifest.dependencies).sort());
});

test("no entry point can load another job's dependencies", () => {
  expect(packagesLoadedBy(built('text.js'))).toEqual(TEXT);
  expect(beyond('register.js', TEXT)).toEqual([]);
  expect(beyond('http.js', TEXT)).toEqual(HTTP);
  expect(beyond('deps.js', TEXT).filter((name) => HTTP.includes(name))).toEqual(['jsonc-parser']);
});

test("the tap's preload brings no package into the user's program", () => {
  expect(built('tap-preload.cjs')).toHaveLength(1);
  expect(beyond('tap-preload.cjs', [])).toEqual([]);
});

test('Ink and React are bundled into the full-screen app alone', () => {
  const withReact = built('**/*.{js,cjs}').filter((file) => readFileSync(file, 'utf8').includes('Symbol.for("react.'));
  expect(withReact).not.toEqual([]);
  expect(withReact.filter((file) => !file.includes('/dist/tui/'))).toEqual([]);
});
