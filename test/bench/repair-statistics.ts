// Writes src/text/repair/statistics.json. Costs are in bits.
import { writeFileSync } from 'node:fs';
import { folded, isPaired, KIND_COUNT, kindOf } from '../../src/text/repair/shape.ts';
import { linesOf, spread, TUNING } from './catalogues.ts';

const bits = (part: number, whole: number) => Math.round(-Math.log2(part / whole));
const add = (counts: Map<string, number>, key: string) => counts.set(key, (counts.get(key) ?? 0) + 1);
const follows = Array.from({ length: KIND_COUNT }, () => Array.from({ length: KIND_COUNT }, () => 0.5));
const known = new Map<string, { kind: number; small: string; paired: boolean }>();

const languages = TUNING.map((name) => {
  const characters = new Map<string, number>();
  const pairs = new Map<string, number>();
  const totals = new Map<string, number>();
  const groupOf = (small: string) => String(kindOf(small));
  // Even lines only, so that accuracy can be measured on the odd ones.
  for (const line of spread(
    linesOf(name).filter((_, index) => index % 2 === 0),
    4000,
  )) {
    let before = { kind: 0, small: ' ', paired: false };
    for (const character of `${line} `) {
      if (!known.has(character)) {
        known.set(character, { kind: kindOf(character), small: folded(character), paired: isPaired(character) });
      }
      const now = known.get(character)!;
      follows[before.kind]![now.kind]!++;
      if (now.small > '\x7f' || now.paired) add(characters, now.small);
      const pair = (before.paired ? before.small : ' ') + (now.paired ? now.small : ' ');
      if (/[^\0-\x7f]/.test(pair)) add(pairs, pair);
      before = now;
    }
  }
  for (const [small, times] of characters) totals.set(groupOf(small), (totals.get(groupOf(small)) ?? 30) + times);
  const byCost: Record<number, string> = {};
  for (const [small, times] of characters) {
    const cost = bits(times, totals.get(groupOf(small))!);
    if (times >= 4 && cost <= 11) byCost[cost] = (byCost[cost] ?? '') + small;
  }
  const common = [...pairs].filter(([, times]) => times >= 3).map(([pair]) => pair);
  return { name, byCost, pairs: common.sort().join('') };
});

const transitions = follows.map((row) => {
  const total = row.reduce((sum, times) => sum + times, 0);
  return row.map((times) => bits(times, total));
});
writeFileSync(
  new URL('../../src/text/repair/statistics.json', import.meta.url),
  JSON.stringify({ transitions, languages }),
);
