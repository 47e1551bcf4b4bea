import { runChecks } from './packages/checks/run-checks.ts';
import type { PackageFinding } from './packages/findings.ts';
import type { Graph } from './packages/graph.ts';
import { loadGraph } from './packages/load-graph.ts';
import { loadProject } from './packages/project/project.ts';
import { type PackageProject, summarise } from './packages/summary.ts';
import { type PackageUsage, usageOf } from './packages/why.ts';

export interface DependencyReport {
  findings: PackageFinding[];
  project: PackageProject;
  /** What could not be seen, and so was not checked. A sentence each. */
  unchecked: string[];
}

export interface DependencyExplanation extends DependencyReport {
  usage: PackageUsage;
}

function reportOn(graph: Graph): DependencyReport {
  return { findings: runChecks(graph), project: summarise(graph), unchecked: graph.unchecked };
}

/** Finds the conflicts in a project. It reads files only: no network, and none of the project's code. */
export async function checkDependencies(path = '.'): Promise<DependencyReport> {
  return reportOn(await loadGraph(await loadProject(path)));
}

/** Every version of a package, who asks for it, and the findings about it. */
export async function explainDependency(name: string, path = '.'): Promise<DependencyExplanation> {
  const graph = await loadGraph(await loadProject(path));
  const report = reportOn(graph);
  const usage = usageOf(graph, name);
  const concerns = (finding: PackageFinding): boolean =>
    finding.code === 'lockfile-stale'
      ? finding.evidence.differences.some((difference) => difference.name === usage.name)
      : finding.subject === usage.name;
  return { ...report, findings: report.findings.filter(concerns), usage };
}
