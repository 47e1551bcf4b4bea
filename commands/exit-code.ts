import type { Finding } from '../src/findings/finding.ts';
import { type FailOn, fails } from '../src/findings/severity.ts';
import { EXIT } from './verb.ts';

export function exitCodeFor(findings: readonly Finding[], failOn: FailOn): number {
  return fails(findings, failOn) ? EXIT.findings : EXIT.clean;
}
