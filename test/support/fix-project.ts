import { cpSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Arborist } from '@npmcli/arborist';
import { onTestFinished, vi } from 'vitest';
import { repository } from './cli.ts';
import { managerEnv } from './managers.ts';
import { type Published, startRegistry } from './registry.ts';
import { scratch } from './scratch.ts';

/** A loopback registry for the current test, and the only one that npm's settings name, here and in child processes. */
export async function useRegistry(...args: Parameters<typeof startRegistry>) {
  const registry = await startRegistry(...args);
  const home = scratch();
  const [cache, temp] = [join(home, 'npm-cache'), join(home, 'temp')];
  mkdirSync(temp);
  const proxies = Object.keys(process.env).filter((name) => /_proxy$/i.test(name));
  const settings = {
    ...Object.fromEntries(proxies.map((name) => [name, undefined])),
    ...managerEnv(registry.url, home),
    npm_config_cache: cache,
    npm_config_userconfig: join(home, '.npmrc'),
    npm_config_globalconfig: join(home, 'global-npmrc'),
  };
  for (const [name, value] of Object.entries(settings)) vi.stubEnv(name, value);
  onTestFinished(() => {
    vi.unstubAllEnvs();
    registry.close();
  });

  /** Writes the lockfile that `npm install --force` would. */
  async function lock(path: string, options = {}, file = 'package-lock.json') {
    const arborist = new Arborist({ path, registry: registry.url, cache, force: true, ...options });
    writeFileSync(join(path, file), String((await arborist.buildIdealTree()).meta));
  }
  return { ...registry, home, cache, temp, lock };
}

/** Every file under a folder, byte for byte. */
export function snapshot(folder: string) {
  const files = readdirSync(folder, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
  const paths = files.map(({ parentPath, name }) => join(parentPath, name));
  return Object.fromEntries(paths.map((path) => [path.slice(folder.length + 1), readFileSync(path, 'latin1')]));
}

export const readJson = (...path: string[]) => JSON.parse(readFileSync(join(...path), 'utf8'));

const FIXTURES = join(repository, 'test/fixtures/packages');

/** What each npm fixture's fix is: its strategies, and every locked version that moves. */
export const FIXTURE_FIXES = {
  'duplicate-react': [
    ['scoped-override'],
    ['object-assign 4.1.1 > ', 'prop-types 15.8.1 > ', 'react 16.14.0 > ', 'react-is 16.13.1 > '],
  ],
  'eoverride-direct': [['mend-rule'], ['ms 2.0.0 > ']],
  'eresolve-undefined-is-etarget': [['published'], []],
  'override-in-workspace': [['mend-rule'], ['minimist 0.0.8 > 1.2.8']],
  'override-not-in-lock': [['relock'], ['minimist 0.0.8 > 1.2.8']],
  'override-wrong-key': [['mend-rule'], ['minimist 0.0.8 > 1.2.8']],
  'peer-angular-range-drift': [['in-range'], ['angular-google-tag-manager 1.13.0 > 1.8.0']],
  'peer-react19-day-picker': [['upgrade'], ['react-day-picker 8.10.1 > 8.10.2']],
  'stale-lock': [['relock'], ['debug  > 4.3.7', 'ms 2.1.2 > 2.1.3']],
};

const angularPeers = (range: string) => ({
  peerDependencies: { '@angular/common': range, '@angular/compiler': range },
});
const anyReact = { peerDependencies: { react: '>=16.8.0', 'date-fns': '^2.28.0 || ^3.0.0' } };

const UNLOCKED: Published = {
  'react@18.2.0': {},
  'react@18.3.1': {},
  'react@19.0.0': {},
  'react-dom@18.2.0': { peerDependencies: { react: '^18.2.0' } },
  'react-day-picker@8.10.2': anyReact,
  'react-day-picker@8.11.0': anyReact,
  'react-day-picker@9.0.0': anyReact,
  'angular-google-tag-manager@1.7.0': angularPeers('^15.0.0'),
  'angular-google-tag-manager@1.8.0': angularPeers('^16.0.0'),
  'angular-google-tag-manager@1.9.0': angularPeers('^17.0.0'),
  'minimist@1.2.8': {},
  'ms@2.1.3': {},
  'debug@4.3.7': { dependencies: { ms: '^2.1.3' } },
  // Newer than the locked versions and inside their ranges, so that a careless relock would take them.
  'tslib@2.99.0': {},
  'js-tokens@4.99.0': {},
  'loose-envify@1.99.0': {},
  'prop-types@15.99.0': {},
  'scheduler@0.23.99': {},
};

/** A copy of a fixture, and a registry that has what it locks and a few more releases. */
export async function useFixture(name: string) {
  const folder = scratch();
  cpSync(join(FIXTURES, name), folder, { recursive: true });
  const registry = await useRegistry(UNLOCKED);
  const { packages = {} } = JSON.parse(snapshot(folder)['package-lock.json'] ?? '{}');
  for (const [path, entry] of Object.entries<{ version?: string; [field: string]: unknown }>(packages)) {
    const { version, dependencies, peerDependencies, peerDependenciesMeta } = entry;
    if (!path.includes('node_modules/') || !version) continue;
    const id = `${path.split('node_modules/').at(-1)}@${version}`;
    registry.publish({ [id]: { dependencies, peerDependencies, peerDependenciesMeta } });
  }
  return { folder, registry };
}
