import { addEdge, type Package } from '../../graph.ts';
import type { Declaration } from '../../project/manifest.ts';
import { accepts } from '../../satisfaction.ts';

/** Both yarns let a prerelease meet a peer range that its release would meet. */
export function addPeer(from: Package, name: string, { kind, specifier }: Declaration, to: Package | undefined): void {
  const edge = addEdge(from, name, kind, specifier, to);
  if (!to || accepts(from, specifier, to)) return;
  if (accepts(from, specifier, { ...to, version: to.version.replace(/-.*/, '') })) edge.effective = to.version;
}
