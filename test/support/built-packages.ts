import { readFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { dirname, join } from 'node:path';

// An import, a require(), or a call of what createRequire returns, whose name the minifier may have changed.
const LOAD =
  /(?:\bfrom ?|\bimport ?\(?|\b_*require\(|\((?:import\.meta\.url|__filename)\)\()["`](\.\.?\/[^"`]+|(?:@[\w.-]+\/)?\w[\w.-]*(?:\/[^"`]*)?)["`](?=[;)\n]|$)/g;

/** The packages that a built file can load, sooner or later, by itself or through the files that it imports. */
export function packagesLoadedBy(files: string[]) {
  const reached = new Set(files);
  const packages = new Set<string>();
  for (const file of reached) {
    for (const [, path] of readFileSync(file, 'utf8').matchAll(LOAD)) {
      if (!path!.startsWith('.')) packages.add(/^(@[^/]+\/)?[^/]+/.exec(path!)![0]);
      else if (/\.c?js$/.test(path!)) reached.add(join(dirname(file), path!));
    }
  }
  return [...packages].filter((name) => !isBuiltin(name)).sort();
}
