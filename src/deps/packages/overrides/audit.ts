// One verdict for each override, from the edges that it won or lost.
import { count, list } from '../../../findings/wording.ts';
import { groupBy } from '../../../findings/group-by.ts';
import { type Edge, type Graph, isPeer } from '../graph.ts';
import { describe, gapWords } from '../requirement.ts';
import { accepts } from '../satisfaction.ts';
import { rangeOf, shownSpecifier } from '../specifier.ts';
import { type Gap, gapTo, isSubset, widestGap } from '../versions.ts';
import { type OverrideRule, selectorText } from './rule.ts';

/** `unknown` stands for a rule whose effect the files do not show. */
export type OverrideVerdict =
  'needed' | 'redundant' | 'unused' | 'shadowed' | 'ignored' | 'invalid' | 'not-applied' | 'out-of-range' | 'unknown';

export interface Judgement {
  rule: OverrideRule;
  verdict: OverrideVerdict;
  /** A sentence or two. */
  reason: string;
  /** The edges that the rule wins; for one that is ignored or shadowed, those that it was meant for. */
  edges: Edge[];
  shadowedBy?: OverrideRule;
}

export function gapOf({ to, declared }: Edge): Gap | undefined {
  return to && gapTo(to.version, rangeOf(declared) ?? '*');
}

/** The rule asks for something else than the dependent did, and the edge does not have that. */
export function isUnapplied(edge: Edge): boolean {
  const { rule, fault, effective, declared, to } = edge;
  if (!rule || fault === undefined) return false;
  // A peer takes the copy that someone else rightly holds, so a new install would not move it.
  if (isPeer(edge) && to?.edgesIn.some((other) => !other.fault && !isPeer(other))) return false;
  return fault === 'scope-conflict' || (fault === 'invalid' && effective !== declared);
}

export function isForced({ from, to, declared, fault }: Edge): boolean {
  return to !== undefined && fault === undefined && !accepts(from, declared, to);
}

function narrows({ declared, effective, to }: Edge): boolean {
  if (declared === effective) return false;
  const [wanted, given] = [rangeOf(declared), rangeOf(effective)];
  const isAlias = effective?.startsWith('npm:') && to?.name !== undefined && effective.includes(`${to.name}@`);
  return isAlias || wanted === undefined || given === undefined || !isSubset(wanted, given);
}

function effectOn(edge: Edge): number {
  return isForced(edge) ? 2 : Number(edge.declared !== edge.effective);
}

function dependents(edges: readonly Edge[]): string {
  return list([...new Set(edges.map(({ from }) => describe(from)))], 3);
}

function judgeWinner(rule: OverrideRule, edges: Edge[]): Pick<Judgement, 'verdict' | 'reason'> {
  const unapplied = edges.filter(isUnapplied);
  const [stuck] = unapplied;
  if (stuck) {
    const versions = list([...new Set(unapplied.map(({ to }) => to?.version ?? ''))]);
    const shared = stuck.fault === 'scope-conflict' ? ' That copy is also reached under a rule that disagrees.' : '';
    const asked = `It asks for ${rule.name} ${shownSpecifier(stuck.effective ?? rule.value)}`;
    return {
      verdict: 'not-applied',
      reason: `${asked}, but ${versions} is still there for ${dependents(unapplied)}.${shared}`,
    };
  }
  const forced = edges.filter(isForced);
  if (forced.length > 0) {
    const gap = widestGap(forced.map(gapOf));
    const far = gap ? ` (${forced.length > 1 ? 'at worst ' : ''}${gapWords(gap)})` : '';
    return { verdict: 'out-of-range', reason: `It forces ${dependents(forced)} outside the declared range${far}.` };
  }
  const narrowed = edges.filter((edge) => edge.declared !== undefined && narrows(edge));
  if (narrowed.length > 0) {
    const what = rule.value === '-' ? `removes ${rule.name} from` : 'narrows the choice for';
    return { verdict: 'needed', reason: `It ${what} ${dependents(narrowed)}.` };
  }
  const unseen = edges.filter(({ declared }) => declared === undefined);
  if (unseen.length > 0) {
    const reason = `It is applied, but the lockfile does not keep what ${dependents(unseen)} asked for. With node_modules there, devsonde can tell whether it is needed.`;
    return { verdict: 'unknown', reason };
  }
  return {
    verdict: 'redundant',
    reason: `Every dependent (${dependents(edges)}) already asks for no more than it allows.`,
  };
}

function whyUnused(rule: OverrideRule, namesakes: readonly Edge[]): string {
  if (namesakes.length === 0) return `Nothing depends on ${rule.name}.`;
  const ranges = list([
    ...new Set(namesakes.map(({ declared, to }) => shownSpecifier(declared ?? to?.version ?? '*'))),
  ]);
  const users = `${rule.name} has ${count(namesakes.length, 'dependent')}`;
  if (rule.parents.length === 0) return `${users}, asking for ${ranges}; the key matches none of them.`;
  return `${users} (${dependents(namesakes)}), and the key, with ${rule.parents.map(selectorText).join(' > ')} in it, matches none of them.`;
}

export function auditRules(graph: Graph): Judgement[] {
  const names = new Set(graph.rules.map(({ name }) => name));
  const edgesNamed = groupBy(
    graph.edges.filter(({ name, kind }) => names.has(name) && kind !== 'workspace'),
    ({ name }) => name,
  );
  return graph.rules.flatMap((rule): Judgement[] => {
    const namesakes = edgesNamed.get(rule.name) ?? [];
    const won = namesakes.filter((edge) => edge.rule === rule).sort((a, b) => effectOn(b) - effectOn(a));
    const { obstacle } = rule;
    // A key that only holds nested rules is judged through them, unless it does harm itself.
    if (rule.implied && obstacle?.verdict !== 'invalid' && !won.some(isUnapplied)) return [];
    if (obstacle) {
      const parent = rule.parents.at(-1)?.name;
      const edges = namesakes.filter(
        ({ from, rule: winner }) => (parent === undefined || from.name === parent) && winner?.value !== rule.value,
      );
      return [{ rule, verdict: obstacle.verdict, reason: obstacle.reason, edges }];
    }
    if (graph.source === 'manifests') {
      return [{ rule, verdict: 'unknown', reason: 'There are no versions to hold it against.', edges: [] }];
    }
    if (won.length > 0) return [{ rule, edges: won, ...judgeWinner(rule, won) }];
    const lost = namesakes.filter(({ outranked }) => outranked?.includes(rule));
    const shadowedBy = lost[0]?.rule;
    if (!shadowedBy) return [{ rule, verdict: 'unused', reason: whyUnused(rule, namesakes), edges: [] }];
    const { label, location } = shadowedBy;
    const reason = `Wherever it matches, ${graph.manager.label} takes the rule ${label} (line ${location.line}) instead.`;
    return [{ rule, verdict: 'shadowed', reason, edges: lost, shadowedBy }];
  });
}
