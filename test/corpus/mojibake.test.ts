// The cases were collected and labelled by the ftfy project.
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { repairMojibake } from '../../src/text/repair/repair.ts';
import { corpus, corpusPath } from '../support/corpus.ts';

function outcomes(name: string) {
  const cases: Record<string, string>[] = JSON.parse(readFileSync(corpusPath('mojibake', name), 'utf8'));
  const missed = cases
    .map((one) => ({ wanted: one['fixed-encoding'] ?? one.fixed, got: repairMojibake(one.original!).text }))
    .filter(({ wanted, got }) => wanted !== got);
  return { missed, share: 1 - missed.length / cases.length };
}

describe.skipIf(!corpus)("ftfy's cases", () => {
  test('95% of the wild cases are restored', () => {
    const { missed, share } = outcomes('in-the-wild.json');
    expect(share, JSON.stringify(missed, null, 1)).toBeGreaterThanOrEqual(0.95);
  });

  test('no negative case is touched', () => {
    expect(outcomes('negative.json').missed).toEqual([]);
  });
});
