// A repair as data, and how to replay it.
import { charsetNamed } from '../charsets/registry.ts';
import { tableOf } from '../charsets/table.ts';

/** In UTF-16 units of the text that the step starts from. `end` is exclusive. */
export interface RepairSpan {
  start: number;
  end: number;
  /** The span's last space stands for both byte A0 and the space after it, so a space follows the repair. */
  keepsSpace?: true;
}

/** One misreading. Undoing it writes the spans as `readAs` and reads those bytes as `writtenAs`. */
export interface RepairStep {
  writtenAs: string;
  readAs: string;
  spans: RepairSpan[];
}

interface Page {
  /** By UTF-16 unit, the byte that was read as it. Zero for ASCII and for what the page lacks. */
  bytes: Uint8Array;
  /** By byte. */
  characters: ReadonlyMap<number, string>;
  /** Some bytes have no character, so a reader may have replaced them. */
  hasGaps: boolean;
}

export const LOST = '\ufffd';
const pages = new Map<string, Page>();

export function pageNamed(name: string): Page {
  let page = pages.get(name);
  if (!page) {
    const { characters } = tableOf(charsetNamed(name));
    const bytes = new Uint8Array(0x10000);
    for (let byte = 0x80; byte <= 0xff; byte++) {
      // Windows and browsers read an undefined byte as the control character of the same number.
      const unit = characters.get(byte)?.charCodeAt(0) ?? (byte < 0xa0 ? byte : 0);
      if (unit >= 0x80) bytes[unit] = byte;
    }
    pages.set(name, (page = { bytes, characters, hasGaps: characters.size < 256 }));
  }
  return page;
}

export interface Sequence {
  length: number;
  text: string;
  /** One of its bytes has since become a space, `?` or U+FFFD. */
  worn: boolean;
}

function readUnit(text: string, at: number, page: Page): Sequence | undefined {
  const lead = page.bytes[text.charCodeAt(at)] ?? 0;
  if (lead < 0xc2 || lead > 0xf4) return undefined;
  const length = lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
  let point = lead & (0x7f >> length);
  let worn = false;
  let lost = false;
  for (let index = 1; index < length; index++) {
    const character = text[at + index];
    let byte = page.bytes[text.charCodeAt(at + index)] ?? 0;
    if (character === ' ' && page.bytes[0xa0] === 0xa0 && !worn) [byte, worn] = [0xa0, true];
    else if (page.hasGaps && (character === LOST || (character === '?' && index > 1))) {
      [byte, worn, lost] = [0x90, true, true];
    }
    if ((byte & 0xc0) !== 0x80) return undefined;
    point = (point << 6) | (byte & 0x3f);
  }
  if (lost) return { length, text: LOST, worn };
  if (point < (length === 2 ? 0x80 : length === 3 ? 0x800 : 0x10000) || point > 0x10ffff) return undefined;
  return { length, text: String.fromCodePoint(point), worn };
}

/** The UTF-8 character whose bytes `page` shows at `at`, if there is one. */
export function readSequence(text: string, at: number, page: Page): Sequence | undefined {
  const first = readUnit(text, at, page);
  if (!first || !/\p{Cs}/u.test(first.text)) return first;
  // Java and some databases write each half of a surrogate pair as three bytes.
  const second = readUnit(text, at + 3, page);
  const pair = first.text + (second?.text ?? '');
  return /\p{Cs}/u.test(pair) ? undefined : { length: 6, text: pair, worn: first.worn };
}

function undoSpan(piece: string, { writtenAs, readAs }: RepairStep): string {
  const page = pageNamed(readAs);
  let result = '';
  for (let at = 0; at < piece.length; ) {
    const sequence = writtenAs === 'utf-8' ? readSequence(piece, at, page) : undefined;
    const byte = writtenAs === 'utf-8' ? 0 : page.bytes[piece.charCodeAt(at)];
    result += sequence?.text ?? (byte ? pageNamed(writtenAs).characters.get(byte) : undefined) ?? piece[at]!;
    at += sequence?.length ?? 1;
  }
  return result;
}

export function undoStep(text: string, step: RepairStep): string {
  let result = '';
  let done = 0;
  for (const { start, end, keepsSpace } of step.spans) {
    result += text.slice(done, start) + undoSpan(text.slice(start, end), step) + (keepsSpace ? ' ' : '');
    done = end;
  }
  return result + text.slice(done);
}

/** The latest damage comes first, in the order in which the steps undo it. */
export function describeSteps(steps: readonly RepairStep[]): string {
  return steps
    .map(({ writtenAs, readAs }) => `written as ${writtenAs === 'utf-8' ? 'UTF-8' : writtenAs}, read as ${readAs}`)
    .join('; before that, ');
}
