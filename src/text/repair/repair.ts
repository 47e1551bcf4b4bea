import { DevsondeError } from '../../findings/error.ts';
import { isAsciiText } from '../charsets/encoder.ts';
import { charsetNamed } from '../charsets/registry.ts';
import { candidateFor, MISREADINGS, type Misreading } from './candidates.ts';
import { costOf } from './cost.ts';
import { LOST, type RepairStep, undoStep } from './plan.ts';

export interface RepairOptions {
  /** With `readAs`, applies that pair wherever it fits. Either one alone narrows the search. */
  writtenAs?: string | undefined;
  readAs?: string | undefined;
}

interface Reading {
  text: string;
  /** In the order in which they are undone. */
  steps: RepairStep[];
}

/** `steps` is empty when the line was left alone. */
export interface LineRepair extends Reading {
  line: number;
  original: string;
  /** How many characters are U+FFFD in `text`, because their bytes were gone before the repair. */
  lost: number;
  /** Other readings that are nearly as likely, best first. */
  alternatives: Reading[];
}

export interface RepairResult {
  text: string;
  /** The lines that were repaired, have lost characters, or may be damaged. */
  lines: LineRepair[];
}

interface Scored extends Reading {
  cost: number;
  offerOnly: boolean;
}

const MOST_LAYERS = 5;
const FOLLOWED = 3;
const CLOSE_BITS = 5;

function pageOption(label: string | undefined, flag: string, unicode: boolean): string | undefined {
  if (label === undefined) return undefined;
  const { name, form, multiByte, asciiCompatible } = charsetNamed(label, flag);
  if (unicode && form === 'utf-8') return form;
  if (!form && !multiByte && asciiCompatible && name !== 'ascii') return name;
  throw new DevsondeError('invalid-argument', `Text ${flag.slice(2).replace('-', ' ')} ${name} cannot be repaired.`, {
    hint: `${flag} takes ${unicode ? 'utf-8 or ' : ''}a single-byte code page, such as cp1252 or cp852.`,
  });
}

function misreadingsFor(writtenAs: string | undefined, readAs: string | undefined): readonly Misreading[] {
  if (writtenAs && readAs) return [{ writtenAs, readAs, doubt: 0 }];
  const known = MISREADINGS.filter(
    (one) => (writtenAs ?? one.writtenAs) === one.writtenAs && (readAs ?? one.readAs) === one.readAs,
  );
  if (known.length > 0) return known;
  if (readAs) return [{ writtenAs: 'utf-8', readAs, doubt: 6 }];
  throw new DevsondeError('invalid-argument', `No common misreading of ${writtenAs} is known.`, {
    hint: 'Name the page that it was read as with --read-as.',
  });
}

/** Every reading of `text`, cheapest first. The best few are searched for older damage under them. */
function readingsOf(text: string, misreadings: readonly Misreading[], layer: number): Scored[] {
  const found = new Map<string, Scored & { doubt: number }>();
  for (const misreading of misreadings) {
    const candidate = candidateFor(text, misreading, false);
    if (!candidate) continue;
    const { step, doubt, offerOnly } = candidate;
    const undone = undoStep(text, step);
    if ((found.get(undone)?.doubt ?? Infinity) <= doubt) continue;
    found.set(undone, { text: undone, steps: [step], cost: costOf(undone) + doubt, doubt, offerOnly });
  }
  const readings = [...found.values()].sort((a, b) => a.cost - b.cost);
  // Undoing a legacy pair shortens nothing, so chains of them could turn any text into any other.
  const followed = readings.filter(({ steps }) => layer < MOST_LAYERS && steps[0]!.writtenAs === 'utf-8');
  for (const reading of followed.slice(0, layer < 3 ? FOLLOWED : 1)) {
    const older = readingsOf(reading.text, misreadings, layer + 1).find(({ offerOnly }) => !offerOnly);
    if (!older || older.cost + reading.doubt >= reading.cost) continue;
    Object.assign(reading, {
      text: older.text,
      steps: [...reading.steps, ...older.steps],
      cost: older.cost + reading.doubt,
    });
  }
  return readings.sort((a, b) => a.cost - b.cost);
}

function judge(text: string, misreadings: readonly Misreading[]): Reading & { alternatives: Reading[] } {
  const unchanged: Scored = { text, steps: [], cost: costOf(text), offerOnly: false };
  const readings = readingsOf(text, misreadings, 1).filter(({ cost }) => cost < unchanged.cost + CLOSE_BITS);
  // A worse explanation must not win just because the best one may only be offered.
  const best = readings[0] && !readings[0].offerOnly && readings[0].cost < unchanged.cost ? readings[0] : unchanged;
  const alternatives = readings
    .filter((one, index) => one.text !== best.text && readings.findIndex((other) => other.text === one.text) === index)
    .filter(({ cost }) => cost < best.cost + CLOSE_BITS)
    .slice(0, 3)
    .map((one) => ({ text: one.text, steps: one.steps }));
  return { text: best.text, steps: best.steps, alternatives };
}

function force(text: string, misreading: Misreading): Reading & { alternatives: Reading[] } {
  const step = candidateFor(text, misreading, true)?.step;
  return { text: step ? undoStep(text, step) : text, steps: step ? [step] : [], alternatives: [] };
}

/** Gives undefined for a line with nothing to report. */
export type LineRepairer = (original: string, line: number) => LineRepair | undefined;

export function createLineRepairer(options: RepairOptions): LineRepairer {
  const writtenAs = pageOption(options.writtenAs, '--written-as', true);
  const readAs = pageOption(options.readAs, '--read-as', false);
  const misreadings = misreadingsFor(writtenAs, readAs);
  return (original, line) => {
    if (isAsciiText(original)) return undefined;
    const { text, steps, alternatives } =
      writtenAs && readAs ? force(original, misreadings[0]!) : judge(original, misreadings);
    const lost = text.split(LOST).length - 1;
    return steps.length + alternatives.length + lost > 0
      ? { line, original, text, steps, lost, alternatives }
      : undefined;
  };
}

/** Undoes mojibake line by line, and says how each line was damaged. Everything else stays as it is. */
export function repairMojibake(text: string, options: RepairOptions = {}): RepairResult {
  const repairLine = createLineRepairer(options);
  const lines: LineRepair[] = [];
  let line = 1;
  const repaired = text.replace(/^\ufeff|([^\r\n]+)|\r\n?|\n/g, (match, content: string | undefined) => {
    if (content === undefined) {
      if (match !== '\ufeff') line++;
      return match;
    }
    const repair = repairLine(content, line);
    if (repair) lines.push(repair);
    return repair?.text ?? content;
  });
  return { text: repaired, lines };
}
