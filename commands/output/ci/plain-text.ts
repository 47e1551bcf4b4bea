import type { Finding, Fix } from '../../../src/findings/finding.ts';
import { printable } from '../../../src/text/printable.ts';

export function fixSentence({ risk, summary }: Fix, index: number): string {
  return `${index === 0 ? 'Fix' : 'Or'}${risk === 'low' ? '' : ` (${risk} risk)`}: ${summary}`;
}

export function linesToType({ snippet, command }: Fix): string[] {
  return [...(snippet?.split('\n') ?? []), ...(command === undefined ? [] : [command])];
}

/** A finding's message, evidence and fixes, unwrapped. */
export function plainText({ message, details, fixes }: Finding): string {
  const advice = fixes.flatMap((fix, index) => [
    fixSentence(fix, index),
    ...linesToType(fix).map((line) => `    ${line}`),
  ]);
  return [message, ...details.map((detail) => `  ${detail}`), ...advice].map(printable).join('\n');
}
