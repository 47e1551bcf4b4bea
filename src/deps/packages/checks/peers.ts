import { advice } from '../../../findings/advice.ts';
import type { Fix, Severity } from '../../../findings/finding.ts';
import { count, list } from '../../../findings/wording.ts';
import { groupBy } from '../../../findings/group-by.ts';
import type { ConflictEvidence, PackageFinding } from '../findings.ts';
import { chainTo, type Edge, type Graph, isPeer, type Package } from '../graph.ts';
import {
  asPeer,
  capitalised,
  describe,
  linesByRange,
  locateEdge,
  nameOf,
  originLines,
  rangeWords,
} from '../requirement.ts';
import { conflictEvidence, redirectFix, relockFix } from './conflict.ts';

function whoNeeds([edge]: readonly [Edge, ...Edge[]], { unmet }: ConflictEvidence, version: string): string {
  const [only] = unmet;
  if (only && unmet.length === 1) {
    return `${capitalised(describe(edge.from))} needs ${edge.name} ${rangeWords(only)}${asPeer(edge)}`;
  }
  return `${count(unmet.length, 'package')} need ${version}${edge.name} as a peer`;
}

function suitsAll({ commonVersion, met }: ConflictEvidence): boolean {
  return commonVersion !== null && met.every(({ effective }) => effective !== null);
}

function conflictFixes(graph: Graph, edges: [Edge, ...Edge[]], found: Package, evidence: ConflictEvidence): Fix[] {
  const { name } = edges[0];
  const fixes: Fix[] = [];
  if (suitsAll(evidence)) {
    const summary = `Move ${name} to a release that every range admits; the lowest such number is ${evidence.commonVersion}.`;
    fixes.push(advice(summary));
  }
  const names = [...new Set(edges.filter(({ from }) => !from.manifest).map(({ from }) => from.name))];
  if (names.length > 0) {
    const summary = `Move to a release of ${list(names)} that accepts ${name} ${found.version}. \`devsonde deps fix\` looks for one.`;
    fixes.push(advice(summary));
  }
  for (const { from } of edges) {
    const summary = `Widen the peer range in ${from.manifest?.file} to take in ${found.version}, if the code works with it.`;
    if (from.manifest) fixes.push({ summary, risk: 'medium', verified: false });
  }
  if (!graph.manager.overridesPeers) return fixes;
  return [...fixes, ...redirectFix(graph, edges, found, `Redirect the peer to ${found.version} with an override.`)];
}

function conflict(graph: Graph, edges: [Edge, ...Edge[]], found: Package): PackageFinding {
  const [edge] = edges;
  const evidence = conflictEvidence(edges, found);
  const providers = found.edgesIn.filter((other) => !other.fault && !isPeer(other) && other.kind !== 'workspace');
  const provider = providers.find(({ from }) => chainTo(edge.from).includes(from)) ?? providers[0];
  const asker = evidence.met.find(({ dependent }) => provider && nameOf(dependent) === describe(provider.from));
  const locked = asker?.effective === found.version ? '' : ` (locked at ${found.version})`;
  const deed = asker?.effective
    ? `asks for ${edge.name} ${rangeWords(asker)}${locked}`
    : `brings in ${edge.name} ${found.version}`;
  const got = asker ? `${nameOf(asker.dependent)} ${deed}` : `the version there is ${found.version}`;
  const everyone = evidence.unmet.length + evidence.met.length === 2 ? 'both' : 'them all';
  const outlook =
    evidence.commonVersion === null
      ? `; no version satisfies ${everyone}`
      : suitsAll(evidence)
        ? '; another version could do'
        : '';
  const others = evidence.met.filter((other) => other !== asker).map(({ dependent }) => nameOf(dependent));
  const { severity, consequence } = graph.manager.onUnmetPeers(edges);
  return {
    code: 'peer-conflict',
    severity,
    subject: edge.name,
    message: `${whoNeeds(edges, evidence, 'another ')}, and ${got}${outlook}.`,
    details: [
      ...(evidence.unmet.length > 1 ? linesByRange(evidence.unmet, 'needs') : originLines(edge.from)),
      ...(others.length > 0 ? [`${found.version} suits ${list(others, 3)}`] : []),
      consequence,
    ],
    location: locateEdge(edge),
    evidence,
    fixes: conflictFixes(graph, edges, found, evidence),
  };
}

function missing(graph: Graph, edges: [Edge, ...Edge[]]): PackageFinding {
  const [edge] = edges;
  const evidence = conflictEvidence(edges, undefined);
  const { severity, consequence, isForeign } = graph.manager.onUnmetPeers(edges);
  const { unmet, commonVersion } = evidence;
  const range = unmet.length === 1 ? unmet[0]?.effective : commonVersion && `^${commonVersion}`;
  const add: Fix = range
    ? {
        summary: `Add ${edge.name} to your dependencies.`,
        risk: 'low',
        verified: false,
        snippet: `${JSON.stringify(edge.name)}: ${JSON.stringify(range)}`,
      }
    : {
        summary: `No one version of ${edge.name} suits them all: update the dependent that lags, then add it.`,
        risk: 'medium',
        verified: false,
      };
  return {
    code: 'peer-missing',
    severity,
    subject: edge.name,
    message: `${whoNeeds(edges, evidence, '')}, and nothing provides it.`,
    details: [
      ...(evidence.unmet.length > 1 ? linesByRange(evidence.unmet, 'needs') : originLines(edge.from)),
      consequence,
    ],
    location: locateEdge(edge),
    evidence,
    fixes: isForeign ? [] : [add],
  };
}

function nested(graph: Graph, edge: Edge, severity: Severity): PackageFinding {
  return {
    code: 'peer-conflict',
    severity,
    subject: edge.name,
    message: `${describe(edge.from)} has a private copy of its peer ${edge.name} (${edge.to?.version}), which it should share with its dependents.`,
    details: originLines(edge.from),
    location: locateEdge(edge),
    evidence: conflictEvidence([edge], edge.to),
    fixes: [relockFix(graph, 'Lock it again, so that the peer is placed beside its dependent.')],
  };
}

export function checkPeers(graph: Graph, faulty: readonly Edge[]): PackageFinding[] {
  const peers = faulty.filter(isPeer);
  const having = (fault: Edge['fault']): Edge[] => peers.filter((edge) => edge.fault === fault);
  return [
    ...[...groupBy(having('invalid'), ({ name, to }) => `${name} ${to?.version}`).values()].flatMap((edges) =>
      edges[0].to ? conflict(graph, edges, edges[0].to) : [],
    ),
    ...[...groupBy(having('missing'), ({ name }) => name).values()].map((edges) => missing(graph, edges)),
    // A package that bundles its peer has no other place to keep it.
    ...having('peer-nested').map((edge) =>
      nested(graph, edge, edge.to?.sealed ? 'info' : graph.manager.onUnmetPeers([edge]).severity),
    ),
  ];
}
