// The kinds of character whose order tells writing from noise, whatever the language.

/** The first match wins. */
const KINDS: readonly RegExp[] = [
  /[\t-\r ]/,
  /\d/,
  /[aeiouy]/,
  /[a-z]/,
  /[A-Z]/,
  /[.,:;!?)\]]/,
  /[\0-\x7f]/,
  /[\p{Cc}\p{Cn}\p{Co}\p{Cs}]/u,
  /[\u2500-\u259f]/,
  /[ªºµ\u02b0-\u02ff]/,
  /(?=\p{Ll})\p{sc=Latin}/u,
  /(?=\p{L})\p{sc=Latin}/u,
  /(?=\p{Ll})\p{sc=Cyrillic}/u,
  /(?=\p{L})\p{sc=Cyrillic}/u,
  /(?=\p{Ll})\p{sc=Greek}/u,
  /(?=\p{L})\p{sc=Greek}/u,
  /\p{sc=Hebrew}/u,
  /\p{sc=Arabic}/u,
  /[\p{scx=Han}\p{scx=Hiragana}\p{scx=Katakana}\p{sc=Hangul}\uff00-\uffef]/u,
  /[\p{L}\p{M}\u200c\u200d]/u,
  /\p{Z}/u,
  /[’´·]/,
  /[«„‚“‘‹¿¡]/,
  /[»”›…]/,
  /\p{Pd}/u,
  /\ufffd/,
];

export const KIND_COUNT: number = KINDS.length + 1;

export function kindOf(character: string): number {
  const kind = KINDS.findIndex((pattern) => pattern.test(character));
  return kind < 0 ? KINDS.length : kind;
}

/** The small form of a character, which is always one character too. */
export function folded(character: string): string {
  return String.fromCodePoint(character.toLowerCase().codePointAt(0)!);
}

/** Whether the statistics record which letters stand beside this one. */
export function isPaired(character: string): boolean {
  return /(?=\p{L})[\p{sc=Latin}\p{sc=Cyrillic}]/u.test(character);
}
