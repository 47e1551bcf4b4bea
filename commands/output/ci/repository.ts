import { existsSync, realpathSync } from 'node:fs';
import { dirname, isAbsolute, join, relative, resolve, sep } from 'node:path';
import type { PathOf } from './report.ts';

function checkoutOf(folder: string): string | undefined {
  if (existsSync(join(folder, '.git'))) return folder;
  return folder === dirname(folder) ? undefined : checkoutOf(dirname(folder));
}

/** GitHub resolves paths from the repository's root, whatever folder a step runs in. A file outside stays absolute. */
export function repositoryPaths(folder: string): PathOf {
  const start = realpathSync(folder);
  // Without git on the runner, a checkout is an unpacked archive in GITHUB_WORKSPACE.
  const roots = [checkoutOf(start), process.env.GITHUB_WORKSPACE, '.'].flatMap((root) =>
    root && existsSync(root) ? [realpathSync(root)] : [],
  );
  return (file) => {
    const path = resolve(start, file);
    const inside = roots
      .map((root) => relative(root, path))
      .find((way) => way.split(sep)[0] !== '..' && !isAbsolute(way));
    return (inside ?? path).replaceAll(sep, '/');
  };
}
