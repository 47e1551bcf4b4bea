// How unlikely a text is, in bits: the order of its kinds of character, plus its letters in the language that suits it best.
import { folded, isPaired, kindOf } from './shape.ts';
import statistics from './statistics.json' with { type: 'json' };

interface Profile {
  kind: number;
  /** The small letter, or a space for anything whose neighbours are not recorded. */
  letter: string;
  /** By language. Absent where all languages agree. */
  costs: Uint8Array | undefined;
}

const { transitions, languages } = statistics;
// Software messages have few emoji, formulas and drawings, so no order counts as impossible.
const WORST_TRANSITION = 17;
const STRANGE_PAIR = 4;
const profiles = new Map<string, Profile>();
const pairCosts = new Map<string, Uint8Array>();
let knownPairs: Set<string>[] | undefined;

function costsOf(small: string): Uint8Array {
  const listed = languages.map(({ byCost }) => Object.entries(byCost).find(([, all]) => all?.includes(small))?.[0]);
  let unlisted = listed.some((cost) => cost !== undefined) ? 11 : 14;
  if (/[\u2500-\u259f\ufffd]/.test(small)) unlisted = 6;
  else if (/[\p{Cc}\p{Cn}\p{Co}]/u.test(small)) unlisted = 20;
  else if (small === '´') unlisted = 4;
  else if (/[\p{Extended_Pictographic}\p{Sc}]/u.test(small)) unlisted = 8;
  return Uint8Array.from(listed, (cost) => Math.min(unlisted, Number(cost ?? unlisted)));
}

function profileOf(character: string): Profile {
  let profile = profiles.get(character);
  if (!profile) {
    const small = folded(character);
    const paired = isPaired(character);
    const costs = paired || character > '\x7f' ? costsOf(small) : undefined;
    profile = { kind: kindOf(character), letter: paired ? small : ' ', costs };
    if (profiles.size > 50_000) profiles.clear();
    profiles.set(character, profile);
  }
  return profile;
}

function costsOfPair(pair: string): Uint8Array {
  let costs = pairCosts.get(pair);
  if (!costs) {
    knownPairs ??= languages.map(({ pairs }) => new Set(pairs.match(/../gu)));
    costs = Uint8Array.from(knownPairs, (known) => (known.has(pair) ? 0 : STRANGE_PAIR));
    if (pairCosts.size > 50_000) pairCosts.clear();
    pairCosts.set(pair, costs);
  }
  return costs;
}

/** Whether a character is an emoji, a currency sign, or common in one of the known languages. */
export function isFamiliar(character: string): boolean {
  return Math.min(...(profileOf(character).costs ?? [0])) <= 11;
}

/** The part of the cost that holds in any language. */
export function shapeCostOf(text: string): number {
  let cost = 0;
  let before = profileOf(' ').kind;
  for (const character of `${text} `) {
    const { kind } = profileOf(character);
    cost += Math.min(WORST_TRANSITION, transitions[before]![kind]!);
    before = kind;
  }
  return cost;
}

export function costOf(text: string): number {
  const totals = new Int32Array(languages.length);
  const add = (costs: Uint8Array): void => {
    for (let index = 0; index < totals.length; index++) totals[index]! += costs[index]!;
  };
  let before = profileOf(' ');
  for (const character of `${text} `) {
    const now = profileOf(character);
    if (now.costs) add(now.costs);
    if (before.letter > '\x7f' || now.letter > '\x7f') add(costsOfPair(before.letter + now.letter));
    before = now;
  }
  return shapeCostOf(text) + Math.min(...totals);
}
