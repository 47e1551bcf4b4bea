import type { Fix } from '../../../findings/finding.ts';
import { count } from '../../../findings/wording.ts';
import { groupBy } from '../../../findings/group-by.ts';
import type { PackageFinding } from '../findings.ts';
import { type Edge, type Graph, isPeer, type Package } from '../graph.ts';
import { capitalised, describe, linesByRange, locateEdge, originLines, rangeWords } from '../requirement.ts';
import { conflictEvidence, redirectFix, relockFix } from './conflict.ts';

function finding(graph: Graph, edges: [Edge, ...Edge[]], found: Package | undefined): PackageFinding {
  const [edge] = edges;
  const evidence = conflictEvidence(edges, found);
  const [first, second] = evidence.unmet;
  const who =
    first && !second
      ? `${capitalised(describe(edge.from))} needs ${edge.name} ${rangeWords(first)}`
      : `${count(evidence.unmet.length, 'package')} need ${found ? 'another ' : ''}${edge.name}`;
  const details = second ? linesByRange(evidence.unmet, 'needs') : originLines(edge.from);
  const { severity, consequence } = graph.manager.onUnmetRanges(edges);
  const state = graph.source === 'installed' ? 'installed' : 'locked';
  if (state === 'locked') details.push(consequence);
  const common = {
    severity: state === 'locked' ? severity : 'error',
    subject: edge.name,
    location: locateEdge(edge),
    evidence,
  } as const;
  if (!found) {
    const fixes = [relockFix(graph, 'Install the missing package.')];
    return {
      code: 'dependency-missing',
      cause: 'not installed since',
      message: `${who}, but it is not ${state}.`,
      details,
      fixes,
      ...common,
    };
  }
  const outcome =
    evidence.commonVersion === null
      ? 'No one version suits all who use this copy, so that adds another.'
      : `One could suit all who use this copy; the lowest such number is ${evidence.commonVersion}.`;
  const fixes: Fix[] = [
    relockFix(graph, `Install a version in range. ${outcome}`),
    ...redirectFix(graph, edges, found, `If ${found.version} is meant, keep it with an override.`),
  ];
  return { code: 'range-unsatisfied', message: `${who}, but ${found.version} is ${state}.`, details, fixes, ...common };
}

/** Regular dependencies that are absent, or locked outside their range. */
export function checkRanges(graph: Graph, faulty: readonly Edge[]): PackageFinding[] {
  const groups = groupBy(
    faulty.filter((edge) => !isPeer(edge)),
    ({ name, to }) => `${name} ${to?.version}`,
  );
  return [...groups.values()].map((edges) => finding(graph, edges, edges[0].to));
}
