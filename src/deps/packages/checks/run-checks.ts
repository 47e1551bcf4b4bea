import { sortFindings } from '../../../findings/severity.ts';
import type { PackageFinding } from '../findings.ts';
import type { Edge, Graph } from '../graph.ts';
import { checkDuplicates } from './duplicates.ts';
import { checkOverrides } from './overrides.ts';
import { checkPeers } from './peers.ts';
import { checkRanges } from './ranges.ts';
import { checkStaleLock, driftedEdges } from './stale-lock.ts';

function isUnappliedRule({ to, fault, effective, declared }: Edge): boolean {
  return to !== undefined && (fault === 'scope-conflict' || (fault === 'invalid' && effective !== declared));
}

/** Each bad edge goes to the one check that knows its cause. */
export function runChecks(graph: Graph): PackageFinding[] {
  const drifted = new Set(driftedEdges(graph).values());
  const faulty = graph.edges.filter((edge) => edge.fault && !drifted.has(edge));
  const unapplied = new Set(faulty.filter((edge) => edge.rule && isUnappliedRule(edge)));
  const unmet = faulty.filter((edge) => !unapplied.has(edge));
  return sortFindings([
    ...checkStaleLock(graph),
    ...checkOverrides(graph, [...unapplied]),
    ...checkPeers(graph, unmet),
    ...checkRanges(graph, unmet),
    ...checkDuplicates(graph),
  ]);
}
