import type { Drift } from '../graph.ts';
import type { Manifest } from '../project/manifest.ts';

/** Compares a manifest with the lockfile's copy of its specifiers. */
export function driftOf(
  manifest: Manifest,
  declared: ReadonlyMap<string, { specifier: string }>,
  locked: ReadonlyMap<string, { specifier: string }>,
): Drift[] {
  return [...new Set([...declared.keys(), ...locked.keys()])]
    .map((name) => ({ manifest, name, declared: declared.get(name)?.specifier, locked: locked.get(name)?.specifier }))
    .filter((entry) => entry.declared !== entry.locked);
}
