// Masks a body as it arrives. A secret follows what announces it, so the end of the text is searched again with each piece.
import { type BodyKind, bodyKind, bodySecrets } from './body-secrets.ts';
import { applyMasks, stars } from './mask.ts';
import { type RedactOptions, secretNames } from './names.ts';

export interface TextMasker {
  /** Returns what can be shown so far. The end of a piece may be held until the next shows what it is. */
  push(text: string): string;
  end(): string;
}

/** More than the longest text that announces a secret. */
const CONTEXT = 4096;
const MAX_HELD = 1024 * 1024;
const WORD_BREAKS = new Set(' \t\r\n"<>{}');

/** Where the text begins whose meaning depends on what comes next: a URL before its @, or half a value. */
function undecidedFrom(text: string, { delimiter }: BodyKind): number {
  const line = text.lastIndexOf('\n');
  if (line !== -1 && line < text.length - 1 && delimiter.startsWith(text.slice(line))) return line;
  let start = text.length;
  while (start > 0 && !WORD_BREAKS.has(text[start - 1]!)) start--;
  const isValue = /[:=]/.test(text.slice(start)) || /":\s*"?$/.test(text.slice(Math.max(0, start - 40), start));
  return isValue && text.length - start < MAX_HELD ? start : text.length;
}

export function createTextMasker(contentType: string | undefined, options: RedactOptions = {}): TextMasker {
  if (options.showSecrets) return { push: (text) => text, end: () => '' };
  const names = secretNames(options);
  let kind: BodyKind | undefined;
  let window = '';
  let shown = 0;
  let overflowed = false;

  function advance(piece: string, last: boolean): string {
    if (overflowed) return stars(piece);
    window += piece;
    if (window.trim() !== '') kind ??= bodyKind(contentType ?? '', window);
    const secrets = kind ? bodySecrets(window, kind, names) : [];
    let ready = last || !kind ? window.length : undecidedFrom(window, kind);
    if (!last) {
      // In an open value, a string may yet turn out to be a key, and a word to be a scheme.
      const open = secrets.filter(({ end }) => end >= ready).map(({ from }) => from);
      ready = open.reduce((least, from) => Math.min(least, from), ready);
      // A secret too long to hold has no known end.
      overflowed = window.length - ready > 2 * MAX_HELD;
    }
    ready = overflowed ? window.length : Math.max(ready, shown);
    const text = applyMasks(window, secrets).slice(shown, ready);

    let keep = Math.max(0, ready - CONTEXT);
    for (const { from, end } of secrets.toSorted((a, b) => b.from - a.from)) {
      if (from < keep && end >= keep) keep = from;
    }
    window = window.slice(keep);
    shown = ready - keep;
    return text;
  }
  return { push: (text) => advance(text, false), end: () => advance('', true) };
}
