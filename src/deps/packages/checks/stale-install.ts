import { groupBy } from '../../../findings/group-by.ts';
import type { PackageFinding } from '../findings.ts';
import type { Edge, Graph, Package } from '../graph.ts';
import { capitalised, describe, locateEdge, packageId } from '../requirement.ts';

/** The installed edges that lead elsewhere than the lockfile says, with what it says. Formats differ in their ids, so both graphs are walked in step. */
export function staleEdges({ workspaces, locked }: Graph): Map<Edge, Package> {
  const stale = new Map<Edge, Package>();
  const pairs = new Map(
    workspaces.map((workspace) => [workspace, locked?.find(({ folder }) => folder === workspace.folder)]),
  );
  for (const [installed, expected] of pairs) {
    for (const edge of installed.edgesOut.values()) {
      const wanted = expected?.edgesOut.get(edge.name)?.to;
      if (!wanted || (!edge.to && !edge.fault)) continue;
      if (!edge.to || (wanted.folder === undefined && wanted.version !== '' && edge.to.version !== wanted.version)) {
        stale.set(edge, wanted);
      } else if (!pairs.has(edge.to)) pairs.set(edge.to, wanted);
    }
  }
  return stale;
}

export function checkStaleInstall({ manager }: Graph, stale: ReadonlyMap<Edge, Package>): PackageFinding[] {
  const groups = groupBy(stale, ([{ name, to }, wanted]) => `${name} ${to?.version} ${wanted.version}`);
  return [...groups.values()].map((group) => {
    const [[edge, wanted]] = group;
    // An install for production leaves the development dependencies out on purpose.
    const breaks = group.some(([{ fault, kind, to }]) => fault !== undefined && (to !== undefined || kind !== 'dev'));
    const has = edge.to ? `${edge.to.version} is installed` : 'it is not installed';
    return {
      code: 'install-stale',
      severity: breaks ? 'error' : 'warning',
      subject: edge.name,
      message: `${capitalised(describe(edge.from))} should get ${edge.name} ${wanted.version} by the lockfile, but ${has}.`,
      details: [],
      location: locateEdge(edge),
      cause: 'not installed since',
      evidence: {
        locked: wanted.version,
        installed: edge.to?.version ?? null,
        dependents: group.map(([{ from }]) => packageId(from)),
      },
      fixes: [
        {
          summary: 'Install what the lockfile says.',
          risk: 'low',
          verified: false,
          command: manager.commands.frozenInstall,
        },
      ],
    };
  });
}
