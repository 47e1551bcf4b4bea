import type { PackageFinding } from '../findings.ts';
import type { Drift, Edge, Graph } from '../graph.ts';
import { locateDependency } from '../project/manifest.ts';
import { shownSpecifier } from '../specifier.ts';
import { relockFix } from './conflict.ts';

function changeWords(
  { name, declared, locked, onlyIfUnmet, override }: Drift,
  lockedVersion: string | undefined,
): string {
  if (override !== undefined) return `the override "${override}" was removed, and the lockfile still has it`;
  if (declared === undefined) return `${name} was removed, and the lockfile still has it`;
  const has = lockedVersion === undefined ? 'the lockfile does not have it' : `the lockfile has ${lockedVersion}`;
  if (onlyIfUnmet) return `${name} is ${shownSpecifier(declared)}, and ${has}`;
  if (locked === undefined) return `${name} ${shownSpecifier(declared)} was added, and ${has}`;
  return `${name} went from ${shownSpecifier(locked)} to ${shownSpecifier(declared)}, and ${has}`;
}

/** The edges that the lockfile was not written for. */
export function driftedEdges(graph: Graph): Map<Drift, Edge | undefined> {
  const byManifest = new Map(graph.workspaces.map((workspace) => [workspace.manifest, workspace]));
  const edges = graph.drift.map(
    (drift) =>
      [
        drift,
        drift.override === undefined ? byManifest.get(drift.manifest)?.edgesOut.get(drift.name) : undefined,
      ] as const,
  );
  return new Map(edges.filter(([{ onlyIfUnmet }, edge]) => !onlyIfUnmet || edge?.fault));
}

export function checkStaleLock(graph: Graph): PackageFinding[] {
  const { commands, refusesAnyDrift } = graph.manager;
  return [...driftedEdges(graph)].map(([drift, edge]) => {
    const { manifest, name, declared, locked } = drift;
    const isRefused = drift.refused ?? (refusesAnyDrift || edge?.fault !== undefined);
    const consequence = `\`${commands.frozenInstall}\` ${isRefused ? 'refuses that' : 'still works'}`;
    return {
      code: 'lockfile-stale',
      severity: isRefused ? 'error' : 'info',
      subject: name,
      message: `In ${manifest.file}, ${changeWords(drift, edge?.to?.version)}; ${consequence}.`,
      details: [],
      location: locateDependency(manifest, name),
      cause: 'not locked since',
      evidence: {
        declared: declared === undefined ? null : shownSpecifier(declared),
        locked: locked === undefined ? null : shownSpecifier(locked),
        lockedVersion: edge?.to?.version ?? null,
      },
      fixes: [relockFix(graph, 'Update the lockfile, and commit it.')],
    };
  });
}
