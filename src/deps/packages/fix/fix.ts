import { DevsondeError } from '../../../findings/error.ts';
import { closest } from '../../../findings/wording.ts';
import type { PackageFinding } from '../findings.ts';
import type { Project } from '../project/project.ts';
import { type PackageReport, reasonToIgnore, reportOn } from '../report.ts';
import { STRATEGIES, type Strategy } from './candidate.ts';
import { makePlan, type PackagePlan } from './plan.ts';
import { type State, type WorkOptions, withWorkshop } from './workshop.ts';

export interface FixChoices {
  /** Use only these kinds of fix. `override` stands for both kinds of override. */
  strategy?: readonly (Strategy | 'override')[];
  /** Fix only the findings about these packages, their duplicates included. */
  only?: readonly string[];
  /** Also remove the overrides that match nothing or never win. */
  prune?: boolean;
}

const UNRESOLVED = 'the other dependencies: nothing resolves until the errors are mended.';

function strategiesOf(names: readonly string[] | undefined): Set<string> {
  const chosen = names?.flatMap((name) => (name === 'override' ? ['scoped-override', 'global-override'] : name));
  const unknown = chosen?.find((name) => !STRATEGIES.includes(name as Strategy));
  if (unknown === undefined) return new Set(chosen ?? STRATEGIES);
  throw new DevsondeError('invalid-argument', `There is no strategy called "${unknown}".`, {
    hint: `Choose from ${STRATEGIES.join(', ')} and override.`,
  });
}

function reportOnStart(project: Project, { graph, findings, refusal }: State): PackageReport {
  if (refusal && !findings.some(({ severity }) => severity === 'error')) {
    throw new DevsondeError('invalid-input', `${graph.manager.label} cannot resolve this project: ${refusal.reason}`);
  }
  const report = reportOn(graph, findings);
  if (project.lockfile) return report;
  const source = project.manifests[0].file;
  const unchecked = refusal ? [UNRESOLVED] : report.unchecked;
  return { ...report, unchecked, project: { ...report.project, source, format: 'resolved from the registry' } };
}

/** The findings that only the registry can show, along with the rest. Nothing is written. */
export function resolvePackages(project: Project, options: WorkOptions): Promise<PackageReport> {
  return withWorkshop(project, options, async (workshop) => reportOnStart(project, await workshop.start()));
}

/** One conflict covers every dependent of a peer, and the user may have named only some of them. */
function focusOn(only: FixChoices['only'], finding: PackageFinding): PackageFinding {
  if (!only || only.includes(finding.subject) || finding.code !== 'peer-conflict') return finding;
  const unmet = finding.evidence.unmet.filter(({ dependent }) => only.includes(dependent.name));
  return { ...finding, evidence: { ...finding.evidence, unmet } };
}

export function planPackageFix(
  project: Project,
  options: FixChoices & WorkOptions,
): Promise<PackageReport & PackagePlan> {
  const { only, prune = false } = options;
  const strategies = strategiesOf(options.strategy);
  const allows = (strategy: Strategy): boolean => (strategy === 'prune' ? prune : strategies.has(strategy));
  return withWorkshop(project, options, async (workshop) => {
    const start = await workshop.start();
    const report = reportOnStart(project, start);
    const { graph } = start;
    const names = new Set([
      ...graph.edges.map(({ name }) => name),
      ...graph.rules.map(({ name }) => name),
      ...start.findings.map(({ subject }) => subject),
    ]);
    const stranger = only?.find((name) => !names.has(name));
    if (stranger !== undefined && !start.refusal) {
      const meant = closest(stranger, names);
      throw new DevsondeError('invalid-argument', `Nothing in this project uses ${stranger}.`, {
        hint: meant && `Did you mean ${meant}?`,
      });
    }
    const isNamed = (finding: PackageFinding): boolean =>
      only?.some(
        (name) =>
          name === finding.subject ||
          ('unmet' in finding.evidence && finding.evidence.unmet.some(({ dependent }) => dependent.name === name)),
      ) ?? true;
    const wants = (finding: PackageFinding): boolean => {
      if (reasonToIgnore(graph, finding) !== undefined || !isNamed(finding)) return false;
      if (finding.code === 'override-unused' || finding.code === 'override-shadowed') return prune;
      return finding.severity !== 'info' || (only !== undefined && finding.code.startsWith('duplicate-'));
    };
    const plan = await makePlan(workshop, start, {
      ...options,
      wants,
      focus: (finding) => focusOn(only, finding),
      allows,
    });
    const unchecked = plan.verified ? report.unchecked.filter((gap) => gap !== UNRESOLVED) : report.unchecked;
    return {
      ...report,
      ...plan,
      unchecked,
      remaining: plan.remaining.filter((finding) => reasonToIgnore(graph, finding) === undefined),
    };
  });
}
