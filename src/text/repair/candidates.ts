// The misreadings that could have produced a line, each with the bits of evidence it needs to be believed.
import { costOf, isFamiliar, shapeCostOf } from './cost.ts';
import { LOST, pageNamed, type RepairSpan, type RepairStep, readSequence, undoStep } from './plan.ts';

export interface Candidate {
  step: RepairStep;
  doubt: number;
  /** It may be offered, but not applied unasked. */
  offerOnly: boolean;
}

export interface Misreading {
  writtenAs: string;
  readAs: string;
  doubt: number;
}

function misreadings(doubt: number, writtenAs: string, pages: string): Misreading[] {
  return pages.split(' ').map((readAs) => ({ writtenAs, readAs, doubt }));
}

/** Of two that give the same text, the earlier is named. */
export const MISREADINGS: readonly Misreading[] = [
  ...misreadings(3, 'utf-8', 'cp1252 iso-8859-1'),
  ...misreadings(6, 'utf-8', 'cp437 cp850 cp852 cp866 cp1250 cp1251'),
  ...misreadings(12, 'utf-8', 'macintosh cp1257 iso-8859-2 iso-8859-15 iso-8859-13 cp1254'),
  ...misreadings(20, 'utf-8', 'cp1253 cp1255 cp1256 cp1258 cp874 koi8-r iso-8859-4 iso-8859-5 iso-8859-7 iso-8859-9'),
  ...misreadings(20, 'utf-8', 'cp737 cp775 cp855 cp857 cp865 mac-cyrillic mac-centeuro'),
  ...misreadings(8, 'cp1252', 'iso-8859-1'),
  ...misreadings(10, 'cp1252', 'cp850'),
  ...misreadings(11, 'cp1250', 'cp852'),
  ...misreadings(13, 'cp1252', 'cp437'),
  ...misreadings(22, 'cp1251', 'cp866'),
  ...misreadings(22, 'cp1254', 'cp857'),
  ...misreadings(22, 'cp1257', 'cp775'),
  ...misreadings(24, 'cp850', 'cp1252'),
  ...misreadings(24, 'cp852', 'cp1250'),
  ...misreadings(26, 'cp1250', 'cp1252 iso-8859-2'),
  ...misreadings(26, 'iso-8859-2', 'cp1250'),
  ...misreadings(30, 'cp866', 'cp1251 cp1252 cp437'),
  ...misreadings(30, 'cp1251', 'cp1252'),
  ...misreadings(30, 'cp1253', 'cp737 cp1252'),
  ...misreadings(45, 'cp1251', 'koi8-r'),
  ...misreadings(45, 'koi8-r', 'cp1251'),
];

const PARTIAL_DOUBT = 12;
const LONE_DOUBT = 20;
const RARE_DOUBT = 20;
const WORN_DOUBT = 3;
const BOX = /[\u2500-\u259f]/;
// Strokes that join, a branch of a tree, a bar, or a column rule that stands free or frames the line.
const DRAWING = /[─━]{3}|═{3}|[├└┌╭╰][─━]+[ ┬┐┤┘>]|[╔╚╠]═+[╗╝╣╦╩╬]|[█▓▒░]{3}|(?:^|\s)[│║┃]\s|^\s*[│║].*[│║]\s*$/;

/** A line's only sequence may be chance, as in "CAFÉ…", and so must give a character that people write. */
function loneDoubt(text: string, step: RepairStep, pageDoubt: number): number {
  const { start, end } = step.spans[0]!;
  const piece = text.slice(start, end);
  const undone = undoStep(piece, { ...step, spans: [{ start: 0, end: piece.length }] });
  if (step.spans.length > 1 || !/^.$/su.test(undone)) return 0;
  const endsWord = /^(?![ÃÂ])\p{L}[…’”»™¡´\xa0]+$/u.test(piece) && /\p{L}$/u.test(text.slice(0, start).slice(-1));
  const inWord = /\p{L}/u.test((text[start - 1] ?? '') + (text[end] ?? ''));
  const odd = !isFamiliar(undone) && !/[\u2000-\u23ff\u2500-\u27bf]/.test(undone);
  const face = !inWord && !/\p{L}/u.test(piece) && /[`^~;*]/.test((text[start - 1] ?? '') + (text[end] ?? ''));
  return (endsWord || face ? LONE_DOUBT : 0) + (odd ? LONE_DOUBT : 0) + (!inWord && piece.length === 2 ? pageDoubt : 0);
}

function utf8Candidate(text: string, { readAs, doubt }: Misreading, forced: boolean): Candidate | undefined {
  const page = pageNamed(readAs);
  let spans: RepairSpan[] = [];
  let [firmBytes, worn, strays, foreign] = [0, 0, 0, 0];
  for (let at = 0; at < text.length; ) {
    const unit = text.charCodeAt(at);
    const sequence = unit < 0x80 ? undefined : readSequence(text, at, page);
    if (!sequence) {
      if (page.bytes[unit]) strays++;
      else if (unit >= 0x80 && unit !== 0xfeff) foreign++;
      at++;
      continue;
    }
    const end = at + sequence.length;
    if (sequence.worn) worn++;
    // A doubled space, or a well-formed start, shows that a worn sequence is no accident.
    if (!sequence.worn || text.startsWith('  ', end - 1) || (sequence.text === LOST && sequence.length > 2)) {
      firmBytes += sequence.length;
    }
    if (spans.at(-1)?.end !== at || spans.at(-1)?.keepsSpace) spans.push({ start: at, end });
    const span = spans.at(-1)!;
    span.end = end;
    // "à" ends words far more often than it stands inside one, unless a lone letter would be left after it.
    if (sequence.worn && sequence.text === 'à' && !/^(?: |[a-z](?: |$))/.test(text.slice(end, end + 2)))
      span.keepsSpace = true;
    at = end;
  }
  if (firmBytes === 0) return undefined;
  const step = { writtenAs: 'utf-8', readAs, spans };
  if (strays + foreign === 0 || forced) {
    // Two strokes that join, such as ├┤, can be a drawing. Only letters around them show that they are not.
    const drawn =
      spans.every(({ start, end }) => /^[\u2500-\u257f]+$/.test(text.slice(start, end))) && !/\p{L}{2}/u.test(text);
    return { step, doubt: doubt + worn * WORN_DOUBT + loneDoubt(text, step, doubt), offerOnly: drawn };
  }
  // Sound words hold chance sequences, which then touch the word's other letters.
  const isStrayLetter = (at: number): boolean => Boolean(page.bytes[text.charCodeAt(at)]) && /\p{L}/u.test(text[at]!);
  if (spans.some(({ start, end }) => isStrayLetter(start - 1) || isStrayLetter(end))) return undefined;
  spans = spans.filter((span) => {
    const from = Math.max(0, span.start - 4);
    const around = text.slice(from, span.end + 4);
    const alone = { ...step, spans: [{ ...span, start: span.start - from, end: span.end - from }] };
    return costOf(undoStep(around, alone)) < costOf(around);
  });
  if (spans.length === 0) return undefined;
  // One pair of characters is too little against others of the same page that were not misread.
  // Characters from outside cp1252 show that the line was pieced together, and its Ã and Â rarely occur by chance.
  const pieced = foreign > 0 && readAs === 'cp1252' && /[ÃÂ]/.test(text[spans[0]!.start]!);
  const offerOnly = strays > 0 && firmBytes <= 2 && !pieced;
  return { step: { ...step, spans }, doubt: doubt + PARTIAL_DOUBT + worn * WORN_DOUBT, offerOnly };
}

function legacyCandidate(
  text: string,
  { writtenAs, readAs, doubt }: Misreading,
  forced: boolean,
): Candidate | undefined {
  const { bytes } = pageNamed(readAs);
  const { characters } = pageNamed(writtenAs);
  let changed = '';
  for (let at = 0; at < text.length; at++) {
    const unit = text.charCodeAt(at);
    if (unit < 0x80 || unit === 0xfeff) continue;
    const original = bytes[unit] ? characters.get(bytes[unit]) : undefined;
    if (original === undefined && !forced) return undefined;
    if (original !== undefined && original !== text[at]) changed += text[at]!;
  }
  if (changed === '') return undefined;
  const step = { writtenAs, readAs, spans: [{ start: 0, end: text.length }] };
  if (!forced) {
    // Catalan writes a middle dot between two Ls.
    if (/l·l/i.test(text) && changed.includes('·')) return undefined;
    if (/^[\u2500-\u259f]+$/.test(changed) && (DRAWING.test(text) || !/\p{L}/u.test(text))) return undefined;
    // Noise can be cheaper than worse noise, but words do not keep changing case.
    if ((undoStep(text, step).match(/(?![a-z])\p{Ll}(?![A-Z])\p{Lu}/gu)?.length ?? 0) > 2) return undefined;
  }
  // Rules with nothing else amiss separate columns, and signs outside words, as in x³ or kΩ, are just signs.
  const drawn = BOX.test(changed) && (DRAWING.test(text) || /^[│║]+$/.test(changed));
  const wordless =
    !/\p{L}{3}[^\0-\x7f]|\p{L}[^\0-\x7f]+\p{L}|[^\0-\x7f]\p{L}{2}|\p{L}{2} [À-ž](?: |$)|[a-z][À-ž]/u.test(text);
  // Well-formed words with odd letters may be in a language that the statistics lack.
  const wellFormed =
    doubt >= RARE_DOUBT && !/\p{Cc}/u.test(changed) && shapeCostOf(undoStep(text, step)) >= shapeCostOf(text);
  return { step, doubt, offerOnly: drawn || wordless || wellFormed };
}

export function candidateFor(text: string, misreading: Misreading, forced: boolean): Candidate | undefined {
  return (misreading.writtenAs === 'utf-8' ? utf8Candidate : legacyCandidate)(text, misreading, forced);
}
