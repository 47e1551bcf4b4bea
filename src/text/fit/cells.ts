import { eastAsianWidth } from 'get-east-asian-width';

const INVISIBLE = /^[\p{Default_Ignorable_Code_Point}\p{Cc}\p{Cf}\p{M}\p{Cs}]+/u;
// A flag, a keycap, or a pictograph that a selector, a skin tone or a joiner turns into an emoji.
const EMOJI = /^(?:\p{RI}{2}|[\d#*]\ufe0f?\u20e3|\p{ExtPict}(?:\ufe0f|\p{EMod}|\u200d\p{ExtPict}))/u;

/** How many cells a Unicode terminal gives one grapheme. Ambiguous characters are narrow, as in Ink's layout. */
export function cellsOf(grapheme: string): number {
  const [base, ...rest] = grapheme.replace(INVISIBLE, '');
  if (base === undefined) return 0;
  if (EMOJI.test(grapheme)) return 2;
  // Half-width voicing marks and spacing vowel signs join a grapheme but take a cell of their own.
  const spacing = rest.filter((character) => /[\uff9e\uff9f\p{Mc}]/u.test(character));
  return eastAsianWidth(base.codePointAt(0)!) + spacing.length;
}
