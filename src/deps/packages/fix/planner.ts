// Fixes one finding after another, each on top of those before it, so that the fixes hold together.
import type { PackageFinding } from '../findings.ts';
import type { Candidate, Strategy } from './candidate.ts';
import { candidatesFor } from './candidates/candidates.ts';
import { newProblems, stillThere } from './progress.ts';
import type { State, WorkOptions, Workshop } from './workshop.ts';

const MOST_TRIALS = 200;
const MOST_RUNNERS_UP = 3;
/** Past this, a trial takes seconds, and runners-up are listed without one. */
const LARGE_PROJECT = 500;

/** What stops an install altogether comes first, then what hides other findings. */
const ORDER = [
  'override-invalid',
  'version-unpublished',
  'lockfile-stale',
  'override-ignored',
  'override-not-applied',
  'peer-conflict',
];
/** Mending one of these may uncover faults that were there all along. */
const HIDES_OTHERS = new Set(['override-invalid', 'version-unpublished', 'lockfile-stale']);

export interface Brief extends WorkOptions {
  wants: (finding: PackageFinding) => boolean;
  allows: (strategy: Strategy) => boolean;
}

export interface Step {
  /** Every finding that went with it, first the one that it was chosen for. */
  findings: PackageFinding[];
  candidate: Candidate;
  state: State;
  runnersUp: { candidate: Candidate; verified: boolean }[];
}

export interface Course {
  steps: Step[];
  /** Why each finding that was tried is still there. */
  failures: Map<PackageFinding, string>;
}

export async function planSteps(
  workshop: Workshop,
  start: State,
  { wants, allows, onProgress }: Brief,
): Promise<Course> {
  const { resolver, registry } = workshop;
  const canTry = typeof resolver !== 'string';
  const course: Course = { steps: [], failures: new Map() };
  let trials = 0;

  /** The state after a candidate, or why it is no fix. */
  async function trial(state: State, finding: PackageFinding, candidate: Candidate): Promise<State | string> {
    if (!canTry)
      return {
        ...(await workshop.attempt(state, candidate, 0)),
        findings: state.findings.filter((other) => !isCoveredBy(candidate, finding, other)),
      };
    const mayUncover = HIDES_OTHERS.has(finding.code);
    let why = '';
    for (let way = 0; way < (candidate.names.length > 0 ? resolver.ways : 1); way++) {
      if (trials++ >= MOST_TRIALS) return `the search stopped at its limit of ${MOST_TRIALS} trials`;
      onProgress?.(`Trying: ${candidate.summary}`);
      const next = await workshop.attempt(state, candidate, way);
      const [fresh] = newProblems(state.findings, next.findings).filter(({ severity }) => severity === 'error');
      const isExplained = next.findings.some(({ code }) => HIDES_OTHERS.has(code) && code !== 'lockfile-stale');
      if (next.refusal && !(mayUncover && isExplained)) return next.refusal.reason;
      if (stillThere(finding, next.findings)) why = 'the finding stayed';
      else if (fresh && (!mayUncover || fresh.code === 'override-not-applied'))
        why = `it caused ${fresh.code} for ${fresh.subject}`;
      else return next;
      if (next.refusal) break;
    }
    return why;
  }

  async function fix(state: State, finding: PackageFinding): Promise<Step | string> {
    let why = 'devsonde knows no change that would mend it';
    const onBound = (): void => void (why = 'the search for versions stopped at its limit');
    const passed: { candidate: Candidate; state: State | undefined; isClean: boolean }[] = [];
    for await (const candidate of candidatesFor(finding, { graph: state.graph, registry, allows, onBound })) {
      if (!allows(candidate.strategy) && finding.code !== 'lockfile-stale') {
        if (passed.length === 0) why = 'no fix of the kind that was asked for works';
        continue;
      }
      const hasWinner = passed.some(({ isClean }) => isClean);
      if (hasWinner && passed.some((other) => other.candidate.strategy === candidate.strategy)) continue;
      if (hasWinner && (!canTry || state.graph.packages.length > LARGE_PROJECT))
        passed.push({ candidate, state: undefined, isClean: false });
      else {
        const outcome = await trial(state, finding, candidate);
        if (typeof outcome === 'string')
          why = `the last try (${candidate.summary.replace(/\.(?: .*)?$/, '')}) failed: ${outcome}`;
        else
          passed.push({
            candidate,
            state: outcome,
            isClean: newProblems(state.findings, outcome.findings).length === 0,
          });
      }
      // Nothing is safer than a relock, so it has no runners-up.
      if (
        passed.some(
          ({ isClean, candidate: { strategy } }) =>
            isClean && (strategy === 'relock' || passed.length > MOST_RUNNERS_UP),
        )
      )
        break;
    }
    // A fix that brings a new warning is taken only when there is no other.
    const winner = passed.find(({ isClean }) => isClean) ?? passed[0];
    if (!winner?.state) return why;
    const after = winner.state;
    const gone = state.findings.filter(
      (other) => other !== finding && other.severity !== 'info' && !after.refusal && !stillThere(other, after.findings),
    );
    const others = passed
      .filter((other) => other !== winner && (other.isClean || !other.state))
      .slice(0, MOST_RUNNERS_UP);
    return {
      findings: [finding, ...gone],
      candidate: winner.candidate,
      state: after,
      runnersUp: others.map(({ candidate, state: result }) => ({
        candidate,
        verified: canTry && result !== undefined && !result.refusal,
      })),
    };
  }

  const rank = ({ code }: PackageFinding): number => (ORDER.includes(code) ? ORDER.indexOf(code) : ORDER.length);
  const tried: PackageFinding[] = [];
  for (let state = start; ; ) {
    // What a fix uncovers or causes must go too, whatever the user limited the work to.
    const uncovered = new Set(newProblems(start.findings, state.findings));
    const open = state.findings.filter(
      (finding) =>
        (wants(finding) || uncovered.has(finding)) &&
        !tried.some((other) => other.code === finding.code && other.message === finding.message),
    );
    const [finding] = open.sort((a, b) => rank(a) - rank(b));
    if (!finding) break;
    tried.push(finding);
    const step = await fix(state, finding);
    if (typeof step === 'string') course.failures.set(finding, step);
    else {
      course.steps.push(step);
      ({ state } = step);
    }
  }
  return course;
}

/** With no trial to show it, a finding counts as handled when the same change was meant for it. */
function isCoveredBy({ strategy }: Candidate, finding: PackageFinding, other: PackageFinding): boolean {
  return other === finding || (strategy === 'relock' && other.code === finding.code);
}
