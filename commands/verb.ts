// What a verb is given, and what it gives back.
import type { FailOn } from '../src/findings/severity.ts';
import type { Terminal } from './output/terminal.ts';

export const EXIT = { clean: 0, findings: 1, failed: 2 } as const;

export const FINDINGS_FORMATS = ['text', 'json', 'sarif', 'github', 'markdown'] as const;

export type FindingsFormat = (typeof FINDINGS_FORMATS)[number];

export interface FormatOptions<Format extends string = 'text' | 'json'> {
  format: Format;
}

export interface ReportOptions<Format extends string = 'text' | 'json'> extends FormatOptions<Format> {
  failOn: FailOn;
  all?: boolean;
}

export interface Invocation<Args extends unknown[], Options> {
  /** The declared arguments, in order, with their defaults. */
  args: Args;
  options: Options;
  terminal: Terminal;
}

export interface Verb {
  /** Resolves to the exit code. A `DevsondeError` becomes one message and exit 2. */
  run(invocation: Invocation<never, never>): Promise<number> | number;
}

/** Whether the full-screen app has a terminal to run on. */
export function canShowApp(): boolean {
  return process.stdin.isTTY && process.stdout.isTTY && process.env.TERM !== 'dumb';
}
