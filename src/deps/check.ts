import { DevsondeError } from '../findings/error.ts';
import { runChecks, type Shortcuts } from './packages/checks/run-checks.ts';
import type { PackageFinding } from './packages/findings.ts';
import type { Graph } from './packages/graph.ts';
import { loadGraph } from './packages/load-graph.ts';
import { auditRules } from './packages/overrides/audit.ts';
import { type AuditedOverride, auditedOverride } from './packages/overrides/report.ts';
import { loadProject } from './packages/project/project.ts';
import { type PackageProject, summarise } from './packages/summary.ts';
import { type PackageUsage, usageOf } from './packages/why.ts';

export interface DependencyOptions {
  /** `npm`, `pnpm`, `yarn` or `bun`, with a version if it matters: `pnpm@10`. By default the project decides. */
  manager?: string;
  /** Read node_modules, and compare it with the lockfile. */
  installed?: boolean;
}

export interface DependencyReport {
  findings: PackageFinding[];
  /** Findings that an ignore rule in package.json set aside, each with that rule's reason. */
  ignored: (PackageFinding & { reason: string })[];
  project: PackageProject;
  /** What could not be seen, and so was not checked. A sentence each. */
  unchecked: string[];
}

export interface DependencyExplanation extends DependencyReport {
  usage: PackageUsage;
}

export interface OverrideAudit extends DependencyReport {
  overrides: AuditedOverride[];
}

async function open(path: string, { manager, installed }: DependencyOptions): Promise<Graph> {
  return loadGraph(await loadProject(path, manager), installed);
}

function reportOn(
  graph: Graph,
  concerns: (finding: PackageFinding) => boolean,
  shortcuts?: Shortcuts,
): DependencyReport {
  const report: DependencyReport = { findings: [], ignored: [], project: summarise(graph), unchecked: graph.unchecked };
  for (const finding of runChecks(graph, shortcuts).filter(concerns)) {
    const rule = graph.project.settings.ignore.find(
      ({ code, subject = finding.subject }) => code === finding.code && subject === finding.subject,
    );
    if (rule) report.ignored.push({ ...finding, reason: rule.reason });
    else report.findings.push(finding);
  }
  return report;
}

/** With no versions to look at, a report without errors would read as a clean one. */
function refuseBlind({ source, unchecked, project, manager }: Graph, findings: readonly PackageFinding[]): void {
  if (source !== 'manifests' || unchecked.length === 0 || findings.some(({ severity }) => severity === 'error')) return;
  const passedOver = project.manager.note === undefined ? '' : ` ${project.manager.note}`;
  throw new DevsondeError(
    'invalid-argument',
    `There is no ${project.manager.name} lockfile and no node_modules in ${project.root}, so there are no versions to check.${passedOver}`,
    { hint: `Run \`${manager.commands.install}\` first.` },
  );
}

/** Finds the conflicts in a project. It reads files only: no network, and none of the project's code. */
export async function checkDependencies(path = '.', options: DependencyOptions = {}): Promise<DependencyReport> {
  const graph = await open(path, options);
  const report = reportOn(graph, () => true);
  refuseBlind(graph, report.findings);
  return report;
}

/** Every version of a package, who asks for it, which rule decided, and the findings about it. */
export async function explainDependency(
  name: string,
  path = '.',
  options: DependencyOptions = {},
): Promise<DependencyExplanation> {
  const graph = await open(path, options);
  refuseBlind(graph, []);
  const usage = usageOf(graph, name);
  return { ...reportOn(graph, ({ subject }) => subject === usage.name, { about: usage.name }), usage };
}

/** Each override: what it changes, or why it does nothing. */
export async function auditOverrides(path = '.', options: DependencyOptions = {}): Promise<OverrideAudit> {
  const graph = await open(path, options);
  const judgements = auditRules(graph);
  return {
    ...reportOn(graph, ({ code }) => code.startsWith('override-'), { judgements }),
    overrides: judgements.map(auditedOverride),
  };
}
