import { groupBy } from '../../group-by.ts';
import type { PackageFinding, StaleEvidence } from '../findings.ts';
import type { Drift, Edge, Graph } from '../graph.ts';
import { locateDependency } from '../project/manifest.ts';
import { shownSpecifier } from '../specifier.ts';
import { relockFix } from './conflict.ts';

const MOST_LINES = 8;

function differenceWords({ name, declared, locked, lockedVersion }: StaleEvidence['differences'][number]): string {
  if (declared === null) return `${name} was removed, and is still locked`;
  const has = lockedVersion === null ? 'is not locked' : `is locked at ${lockedVersion}`;
  return locked === null
    ? `${name} ${declared} was added, and ${has}`
    : `${name} went from ${locked} to ${declared}, and ${has}`;
}

/** The edges that the lockfile was not written for. */
export function driftedEdges(graph: Graph): Map<Drift, Edge | undefined> {
  const byManifest = new Map(graph.workspaces.map((workspace) => [workspace.manifest, workspace]));
  return new Map(graph.drift.map((drift) => [drift, byManifest.get(drift.manifest)?.edgesOut.get(drift.name)]));
}

export function checkStaleLock(graph: Graph): PackageFinding[] {
  const edges = driftedEdges(graph);
  const breaks = (drift: Drift): boolean => edges.get(drift)?.fault !== undefined;
  return [...groupBy(graph.drift, ({ manifest }) => manifest)].map(([manifest, group]) => {
    const [first] = group.sort((a, b) => Number(breaks(b)) - Number(breaks(a)));
    const differences = group.map((drift) => ({
      name: drift.name,
      declared: drift.declared === undefined ? null : shownSpecifier(drift.declared),
      locked: drift.locked === undefined ? null : shownSpecifier(drift.locked),
      lockedVersion: edges.get(drift)?.to?.version ?? null,
    }));
    const lines = differences.map(differenceWords);
    const consequence = breaks(first) ? 'so `npm ci` refuses it' : 'though the locked versions still fit';
    return {
      code: 'lockfile-stale',
      severity: breaks(first) ? 'error' : 'info',
      subject: group.length === 1 ? first.name : manifest.name,
      message: `${graph.project.lockfile.file} does not match ${manifest.file}, ${consequence}.`,
      details:
        lines.length > MOST_LINES
          ? [...lines.slice(0, MOST_LINES - 1), `and ${lines.length - MOST_LINES + 1} more`]
          : lines,
      location: locateDependency(manifest, first.name),
      evidence: { differences },
      fixes: [relockFix(graph, 'Update the lockfile, and commit it.')],
    };
  });
}
