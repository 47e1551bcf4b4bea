import type { Fix } from './finding.ts';

/** A fix that is only words: low in risk, and not tried. */
export function advice(summary: string): Fix {
  return { summary, risk: 'low', verified: false };
}
