// Which findings were there before, and which are new.
import type { Finding, Severity } from './finding.ts';
import { groupBy } from './group-by.ts';
import { fails } from './severity.ts';

export interface BaselineEntry {
  code: string;
  subject: string;
  severity: Severity;
  /** Who takes part in the problem. One more of them makes it a new problem. */
  involves: string[];
}

export interface Comparison<Kinds extends Finding> {
  fresh: Kinds[];
  known: Kinds[];
}

function byTopic(entries: readonly BaselineEntry[]): (entry: BaselineEntry) => BaselineEntry[] {
  const topic = ({ code, subject }: BaselineEntry): string => `${code} ${subject}`;
  const groups = groupBy(entries, topic);
  return (entry) => groups.get(topic(entry)) ?? [];
}

/** Entries are pooled, because an update can merge two findings about a package, or split one. */
export function compareWithBaseline<Kinds extends Finding>(
  findings: readonly Kinds[],
  baseline: readonly BaselineEntry[],
  entryOf: (finding: Kinds) => BaselineEntry,
): Comparison<Kinds> {
  const recorded = byTopic(baseline);
  const comparison: Comparison<Kinds> = { fresh: [], known: [] };
  for (const finding of findings) {
    const entry = entryOf(finding);
    const asBad = recorded(entry).filter(({ severity }) => fails([{ ...finding, severity }], finding.severity));
    const accepted = new Set(asBad.flatMap(({ involves }) => involves));
    const isKnown = asBad.length > 0 && entry.involves.every((party) => accepted.has(party));
    comparison[isKnown ? 'known' : 'fresh'].push(finding);
  }
  return comparison;
}

/** The entries of which nothing is left. */
export function goneFrom(baseline: readonly BaselineEntry[], current: readonly BaselineEntry[]): BaselineEntry[] {
  const present = byTopic(current);
  return baseline.filter(
    (entry) =>
      !present(entry).some(
        ({ involves }) => entry.involves.length === 0 || involves.some((party) => entry.involves.includes(party)),
      ),
  );
}
