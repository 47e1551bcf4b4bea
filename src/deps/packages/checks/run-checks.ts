import { sortFindings } from '../../../findings/severity.ts';
import type { PackageFinding } from '../findings.ts';
import type { Edge, Graph } from '../graph.ts';
import { auditRules, isUnapplied, type Judgement } from '../overrides/audit.ts';
import { checkDuplicates } from './duplicates.ts';
import { checkOverrides } from './overrides.ts';
import { checkPeers } from './peers.ts';
import { checkRanges } from './ranges.ts';
import { checkStaleInstall, staleEdges } from './stale-install.ts';
import { checkStaleLock, driftedEdges } from './stale-lock.ts';

export interface Shortcuts {
  /** The audit, when the caller has made it already. */
  judgements?: readonly Judgement[] | undefined;
  /** Leaves out the costly checks of every other package. */
  about?: string | undefined;
}

/** Each bad edge goes to the one check that knows its cause. */
export function runChecks(graph: Graph, { judgements = auditRules(graph), about }: Shortcuts = {}): PackageFinding[] {
  const stale = staleEdges(graph);
  const explained = new Set<Edge | undefined>([...driftedEdges(graph).values(), ...stale.keys()]);
  const unmet = graph.edges.filter((edge) => edge.fault && !explained.has(edge) && !isUnapplied(edge));
  return sortFindings([
    ...checkStaleLock(graph),
    ...checkStaleInstall(graph, stale),
    ...checkOverrides(graph, judgements),
    ...checkPeers(graph, unmet),
    ...checkRanges(graph, unmet),
    ...checkDuplicates(graph, about),
  ]);
}
