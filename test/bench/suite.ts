// What a file in suites/ declares. It exports `comparisons`, and the file's name is the suite's.
import { cliPath } from '../support/cli.ts';

export interface Program {
  name: string;
  command: string[];
  cwd?: string;
  env?: Record<string, string | undefined>;
  /** A file to give as standard input. */
  input?: string;
  /** By default only 0. */
  exitCodes?: number[];
  /** Must match the standard output, so that a program that gave up early cannot win. */
  prints?: RegExp;
  /** It prints the time to count, in milliseconds, because only a part of its run is of interest. */
  timesItself?: boolean;
  /** Why the program cannot run here, and how to install it. */
  missing?: string;
}

/** Bounds the ratio `of / to` between the medians of two programs, or with no `to` the figure itself, in ms or MiB. */
export interface Target {
  measure: 'time' | 'memory';
  of: Program;
  to?: Program;
  /** Takes the floor off both first, so that Node's own start does not hide growth. */
  aboveFloor?: boolean;
  atLeast?: number;
  atMost?: number;
}

export interface Comparison {
  title: string;
  /** The floor is added to them. */
  programs: Program[];
  targets: Target[];
  /** Timed runs of each program; 5 by default. */
  runs?: number;
}

export interface Skipped {
  title: string;
  skipped: string;
}

/** `folder` is empty, and is removed afterwards. Each comparison is measured before the next is asked for. */
export type Suite = (folder: string) => Iterable<Comparison | Skipped> | AsyncIterable<Comparison | Skipped>;

export const FLOOR: Program = { name: 'node -e 0', command: [process.execPath, '-e', '0'] };

export function ours(args: string[], rest: Partial<Program> = {}): Program {
  return { name: `devsonde ${args.join(' ')}`, command: [process.execPath, cliPath, ...args], ...rest };
}
