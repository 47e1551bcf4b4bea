import { DevsondeError } from '../../findings/error.ts';
import type { Charset } from '../charsets/registry.ts';
import { holds, type Repertoire, repertoireOf } from '../charsets/table.ts';
import { POLICIES, type Policy } from './policy.ts';
import { nameCharacter, substitute } from './substitute.ts';

/** One character that the target lacks, with the place where it was first met. Columns count code points. */
export interface Replacement {
  character: string;
  replacement: string;
  count: number;
  line: number;
  column: number;
}

export interface Losses {
  /** How many code points were replaced or dropped. */
  replaced: number;
  /** In order of first appearance. */
  replacements: Replacement[];
}

export interface Fitter {
  /** Holds back the last character, which an accent in the next piece may still change. */
  write(text: string): void;
  /** Writes a last piece and releases what is held back, except for half of a surrogate pair. */
  flush(text?: string): void;
  end(): void;
  losses(): Losses;
}

export interface FitOptions {
  /** `translit` by default. */
  unencodable?: Policy | undefined;
  /** The name of the input, for the location of an error. */
  file?: string | undefined;
}

// Unicode's stream-safe limit. It bounds what is held back.
export const MOST_MARKS = 30;
const COMBINING = /[\p{M}\u1160-\u11ff]/u;
// By code point: 0 until it is asked about, then 1 for no and 2 for yes.
const combines = new Uint8Array(0x110000);

export function isCombining(point: number): boolean {
  return point >= 0x300 && (combines[point] ||= COMBINING.test(String.fromCodePoint(point)) ? 2 : 1) === 2;
}

/** The same character in a spelling that fits, if there is one: cp1258 has `ế` only as `ê` and an accent. */
function respell(character: string, repertoire: Repertoire): string | undefined {
  if (holds(repertoire, character)) return character;
  const parts = Array.from(character.normalize('NFD'));
  return parts
    .map((mark, index) => parts.toSpliced(index, 1).join('').normalize('NFC') + mark)
    .concat(parts.join(''))
    .find((spelling) => spelling.normalize('NFC') === character && holds(repertoire, spelling));
}

export function checkPolicy(policy: Policy = 'translit'): Policy {
  if (POLICIES.includes(policy)) return policy;
  throw new DevsondeError('invalid-argument', `There is no policy called "${policy}".`, {
    hint: `Use one of: ${POLICIES.join(', ')}.`,
  });
}

/**
 * Rewrites text so that a charset holds all of it, and passes it to `emit`. The result is the same for any split of
 * the input. Under `strict` it emits the text before the offending character, and then throws.
 */
export function createFitter(
  charset: Charset,
  options: FitOptions,
  emit: (text: string) => void,
  startsAt: Pick<Replacement, 'line' | 'column'> = { line: 1, column: 1 },
): Fitter {
  const policy = checkPolicy(options.unencodable);
  const repertoire = repertoireOf(charset);
  const replacements = new Map<string, Replacement>();
  let replaced = 0;
  let held = '';
  let { line, column } = startsAt;

  function refusal(character: string): DevsondeError {
    const place = options.file === undefined ? ` at line ${line}, column ${column}` : '';
    const message = `${charset.name} cannot hold ${nameCharacter(character)}${place}.`;
    return new DevsondeError('unencodable-character', message, {
      location: options.file === undefined ? undefined : { file: options.file, line, column },
      hint: 'Choose an encoding that has it, such as utf-8, or a policy other than strict.',
    });
  }

  function fitCharacter(character: string): string {
    let entry = replacements.get(character);
    if (!entry) {
      const spelling = respell(character, repertoire);
      if (spelling !== undefined) return spelling;
      if (policy === 'strict') throw refusal(character);
      entry = { character, replacement: substitute(character, policy, repertoire), count: 0, line, column };
      replacements.set(character, entry);
    }
    entry.count++;
    replaced++;
    return entry.replacement;
  }

  // Only a cluster that does not fit as it stands is composed, because composing also rewrites characters that
  // legacy charsets keep apart, such as the CJK compatibility ideographs.
  function fitCluster(cluster: string): string {
    if (replacements.has(cluster)) return fitCharacter(cluster);
    return Array.from(cluster.normalize('NFC'), fitCharacter).join('');
  }

  function feed(piece: string, release: 'settled' | 'whole' | 'all'): void {
    const text = held + piece;
    const limit = release !== 'all' && /[\ud800-\udbff]/.test(text.slice(-1)) ? text.length - 1 : text.length;
    let fitted = '';
    let copied = 0;
    let start = 0;
    held = '';
    try {
      while (start < limit) {
        const base = text.codePointAt(start)!;
        let fits = repertoire(base);
        let end = start + (base > 0xffff ? 2 : 1);
        let marks = 0;
        // Nothing combines with a control character, so a finished line is never held back.
        const open = base >= 0x20;
        for (; open && end < limit && marks < MOST_MARKS; marks++) {
          const next = text.codePointAt(end)!;
          if (!isCombining(next)) break;
          fits &&= repertoire(next);
          end += next > 0xffff ? 2 : 1;
        }
        if (open && end === limit && release === 'settled') break;
        if (!fits) {
          fitted += text.slice(copied, start) + fitCluster(text.slice(start, end));
          copied = end;
        }
        if (base === 0x0a) line++;
        column = base === 0x0a ? 1 : column + 1 + marks;
        start = end;
      }
      held = text.slice(start);
    } finally {
      fitted += text.slice(copied, start);
      if (fitted !== '') emit(fitted);
    }
  }

  return {
    write: (text) => feed(text, 'settled'),
    flush: (text = '') => feed(text, 'whole'),
    end: () => feed('', 'all'),
    losses: () => ({ replaced, replacements: Array.from(replacements.values(), (entry) => ({ ...entry })) }),
  };
}
