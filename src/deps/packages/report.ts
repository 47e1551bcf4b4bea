import type { PackageFinding } from './findings.ts';
import type { Graph } from './graph.ts';
import { type PackageProject, summarise } from './summary.ts';

export interface PackageReport {
  findings: PackageFinding[];
  /** Findings that an ignore rule in package.json set aside, each with that rule's reason. */
  ignored: (PackageFinding & { reason: string })[];
  project: PackageProject;
  /** What could not be seen, and so was not checked. A sentence each. */
  unchecked: string[];
}

export function reasonToIgnore({ project }: Graph, finding: PackageFinding): string | undefined {
  return project.settings.ignore.find(
    ({ code, subject = finding.subject }) => code === finding.code && subject === finding.subject,
  )?.reason;
}

export function reportOn(graph: Graph, findings: readonly PackageFinding[]): PackageReport {
  const report: PackageReport = { findings: [], ignored: [], project: summarise(graph), unchecked: graph.unchecked };
  for (const finding of findings) {
    const reason = reasonToIgnore(graph, finding);
    if (reason === undefined) report.findings.push(finding);
    else report.ignored.push({ ...finding, reason });
  }
  return report;
}
