import type { Reading } from '../../graph.ts';
import { objectOf, parseJsonObject } from '../../project/json.ts';
import type { Project } from '../../project/project.ts';
import { readInstallTree } from '../../readers/install-tree.ts';
import { installedManifest } from '../../readers/installed-manifest.ts';
import { lockRemedy, unknownLockVersion } from '../../readers/lock-errors.ts';
import { flattenLegacyLock } from './legacy-lock.ts';

function readLegacyLock(project: Project, dependencies: unknown): Omit<Reading, 'format'> {
  const entries = flattenLegacyLock(dependencies);
  let unseen = 0;
  for (const [path, value] of Object.entries(entries)) {
    const entry = objectOf(value);
    if (typeof entry.version !== 'string') continue;
    const installed = installedManifest(project.root, path);
    if (installed?.version === entry.version) {
      const { peerDependencies, peerDependenciesMeta } = installed;
      Object.assign(entry, { peerDependencies, peerDependenciesMeta });
    } else unseen += 1;
  }
  const reading = readInstallTree(project, entries);
  // This format keeps no copy of the root's ranges, so only a range that is not met shows that it changed.
  const drift = reading.drift
    .filter(({ manifest }) => manifest.folder === '')
    .map((change) => ({ ...change, onlyIfUnmet: true }));
  const unchecked = `the peer dependencies of ${unseen} packages: a version 1 lockfile does not record them, and node_modules does not hold those packages.`;
  return { ...reading, drift, unchecked: unseen > 0 ? [unchecked] : [] };
}

export function readNpmLock(project: Project, text: string, file: string): Reading {
  const lock = parseJsonObject(text, file, lockRemedy(project));
  // A shrinkwrap from before npm 5 has no version, and the layout of version 1.
  const version = lock.lockfileVersion ?? (lock.dependencies && !lock.packages ? 1 : undefined);
  if (version !== 1 && version !== 2 && version !== 3) throw unknownLockVersion(file, version, 'versions 1 to 3');
  const format = `package-lock v${version}`;
  if (version === 1) return { format, ...readLegacyLock(project, lock.dependencies) };
  return { format, unchecked: [], ...readInstallTree(project, objectOf(lock.packages)) };
}
