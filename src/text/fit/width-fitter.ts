import type { Charset } from '../charsets/registry.ts';
import { holds, type Repertoire, repertoireOf } from '../charsets/table.ts';
import { cellsOf } from './cells.ts';
import type { Fitter, Replacement } from './fitter.ts';
import type { Policy } from './policy.ts';
import { narrowStandIn } from './substitute.ts';

type Place = Pick<Replacement, 'line' | 'column'>;

interface FittedRun {
  text: string;
  lost: Replacement[];
}

// A control sequence is matched only so that its last letter is not taken as the base of an accent.
const RUNS = /\x1b\[[0-?]*[ -/]*[@-~]|[ -~]?[^\0-\x7f]+/g;
const MOST_REMEMBERED = 10_000;
// Segmenting takes more than linear time on a long string.
const SEGMENT_WINDOW = 512;

let segmenter: Intl.Segmenter | undefined;

function* graphemesOf(run: string): Generator<string> {
  segmenter ??= new Intl.Segmenter();
  for (let at = 0; at < run.length; ) {
    const found = Array.from(segmenter.segment(run.slice(at, at + SEGMENT_WINDOW)), ({ segment }) => segment);
    // The window may have cut the last code point, and so the grapheme before it.
    if (at + SEGMENT_WINDOW < run.length) found.splice(Math.max(1, found.length - 2));
    for (const grapheme of found) at += grapheme.length;
    yield* found;
  }
}

export function placeAfter({ line, column }: Place, text: string): Place {
  const lines = text.split('\n');
  return { line: line + lines.length - 1, column: (lines.length > 1 ? 1 : column) + Array.from(lines.at(-1)!).length };
}

/** A legacy CJK terminal gives two cells to every two-byte character, including borders, Greek and Cyrillic. */
function sameWidthRepertoire(charset: Charset): Repertoire {
  const repertoire = repertoireOf(charset);
  if (!charset.multiByte) return repertoire;
  return (point) =>
    repertoire(point) &&
    (point < 0x80 || (point >= 0xff61 && point <= 0xff9f) || cellsOf(String.fromCodePoint(point)) === 2);
}

/** Like `createFitter`, but every grapheme keeps its number of cells, so tables and boxes stay aligned. */
export function createWidthFitter(
  charset: Charset,
  policy: Exclude<Policy, 'strict'>,
  emit: (text: string) => void,
  startsAt: Place,
): Pick<Fitter, 'flush' | 'losses'> {
  const repertoire = sameWidthRepertoire(charset);
  const replacements = new Map<string, Replacement>();
  // A frame is mostly the previous frame again.
  const runs = new Map<string, FittedRun>();
  let place = startsAt;
  let held = '';

  function standIn(grapheme: string): string {
    const cells = cellsOf(grapheme);
    if (cells === 0 || policy === 'drop') return ' '.repeat(cells);
    return policy === 'translit' ? narrowStandIn(grapheme, cells, repertoire) : '?'.padEnd(cells);
  }

  function fitRun(run: string, placeOf: (offset: number) => Place): FittedRun {
    const fitted: FittedRun = { text: '', lost: [] };
    let offset = 0;
    for (const grapheme of holds(repertoire, run) ? [run] : graphemesOf(run)) {
      const character = holds(repertoire, grapheme) ? grapheme : grapheme.normalize('NFC');
      if (holds(repertoire, character)) fitted.text += character;
      else {
        const entry = replacements.get(character) ?? {
          character,
          replacement: standIn(character),
          count: 0,
          ...placeOf(offset),
        };
        replacements.set(character, entry);
        fitted.lost.push(entry);
        fitted.text += entry.replacement;
      }
      offset += grapheme.length;
    }
    return fitted;
  }

  function flush(piece = ''): void {
    const whole = held + piece;
    held = /[\ud800-\udbff]/.test(whole.slice(-1)) ? whole.slice(-1) : '';
    const text = whole.slice(0, whole.length - held.length);
    let counted = 0;
    const advanceTo = (index: number): Place => {
      place = placeAfter(place, text.slice(counted, index));
      counted = index;
      return place;
    };
    const result = text.replace(RUNS, (run, at: number) => {
      if (run[0] === '\x1b') return run;
      if (runs.size > MOST_REMEMBERED) runs.clear();
      const fitted = runs.get(run) ?? fitRun(run, (offset) => advanceTo(at + offset));
      if (run.length <= SEGMENT_WINDOW) runs.set(run, fitted);
      for (const entry of fitted.lost) entry.count++;
      return fitted.text;
    });
    advanceTo(text.length);
    if (result !== '') emit(result);
  }

  return {
    flush,
    losses() {
      const entries = Array.from(replacements.values(), (entry) => ({ ...entry }));
      const replaced = entries.reduce((sum, entry) => sum + entry.count * Array.from(entry.character).length, 0);
      return { replaced, replacements: entries };
    },
  };
}
