// Every mask is as long as what it hides, so offsets and Content-Length stay true.
import type { Span } from '../exchange.ts';

export interface Secret extends Span {
  /** Where the text that announces the secret begins. */
  from: number;
  /** What replaces it, when stars alone would break the syntax around it. */
  mask?: string;
}

export function stars(text: string): string {
  return text.replace(/[^\r\n]/g, '*');
}

export function applyMasks(text: string, secrets: readonly Secret[]): string {
  let masked = '';
  for (const { start, end, mask } of secrets.toSorted((a, b) => a.start - b.start)) {
    if (end <= masked.length) continue;
    masked += text.slice(masked.length, start);
    masked += (mask ?? stars(text.slice(start, end))).slice(masked.length - start);
  }
  return masked + text.slice(masked.length);
}

/** Whether a value looks generated, as a key or a session does and a word does not. */
export function isOpaque(value: string): boolean {
  return value.length >= 16 && !value.slice(0, 16).includes(' ');
}
