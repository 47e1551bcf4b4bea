import type { Files } from '../support/scratch.ts';

const RANGE = '^1.0.0';

const asking = (names: string[]) => Object.fromEntries(names.map((name) => [name, RANGE]));

/**
 * An npm project of `size` packages, a multiple of 100. They form a tree with cross links, one in ten has a second
 * version nested under it, and one in a hundred is in a peer conflict. `tangled` adds a workspace for every fifty
 * packages, in a ring, and links back up the tree, so that every workspace reaches every package through cycles.
 */
export function generatedProject(size: number, tangled: boolean): Files {
  const hoisted = size * 0.9;
  const name = (index: number) => `pkg-${index}`;
  const root = { name: 'app', dependencies: asking([name(0)]), workspaces: tangled ? ['packages/*'] : undefined };
  const files: Files = { 'package.json': root };
  const packages: Record<string, object> = { '': root };
  const entry = (index: number, version: string) => ({
    version,
    resolved: `https://registry.example/${name(index)}/-/${name(index)}-${version}.tgz`,
    integrity: `sha512-${String(index).padStart(86, 'A')}==`,
  });

  for (let index = 0; index < hoisted; index++) {
    const below = [3 * index + 1, 3 * index + 2, 3 * index + 3, index + 7, index + 101].filter(
      (next) => next < hoisted,
    );
    const above = tangled && index > 0 ? [index >> 1] : [];
    const dependencies = asking([...below, ...above].map(name));
    const isPeerConflict = index % 90 === 50;
    const peerDependencies = isPeerConflict ? { [name(index - 2)]: '^2.0.0' } : undefined;
    packages[`node_modules/${name(index)}`] = { ...entry(index, `1.${index % 20}.0`), dependencies, peerDependencies };
    if (index % 9 !== 8) continue;
    dependencies[name(index - 1)] = '^2.0.0';
    packages[`node_modules/${name(index)}/node_modules/${name(index - 1)}`] = entry(index - 1, '2.0.0');
  }

  const workspaces = tangled ? size / 50 : 0;
  for (let index = 0; index < workspaces; index++) {
    const folder = `packages/ws-${index}`;
    const dependencies = asking([`ws-${(index + 1) % workspaces}`, name(index * 45), name(index)]);
    const manifest = { name: `ws-${index}`, version: '1.0.0', dependencies };
    files[`${folder}/package.json`] = packages[folder] = manifest;
    packages[`node_modules/${manifest.name}`] = { resolved: folder, link: true };
  }
  return { ...files, 'package-lock.json': { name: root.name, lockfileVersion: 3, requires: true, packages } };
}
