import type { Risk } from '../../../findings/finding.ts';

/** The kinds of fix, in the order in which they are tried. */
export const STRATEGIES = [
  'mend-rule',
  'relock',
  'dedupe',
  'add',
  'published',
  'in-range',
  'upgrade',
  'major',
  'downgrade',
  'scoped-override',
  'global-override',
  'prune',
] as const;

export type Strategy = (typeof STRATEGIES)[number];

/** Sets a key in a JSON or YAML file, or removes it when there is no value. */
export interface Edit {
  /** From the root. */
  file: string;
  path: readonly string[];
  value?: string;
  /** For a removal: how many keys at the start of the path stay, even when that leaves them empty. */
  keep?: number;
}

/** A change that may fix a finding. Only a trial shows whether it does. */
export interface Candidate {
  strategy: Strategy;
  risk: Risk;
  /** What it does, in a sentence. */
  summary: string;
  edits: Edit[];
  /** Edits that steer the package manager to exact versions, and are taken back once those are locked. */
  pins: Edit[];
  /** The packages that should move, and the ids of their copies that are in the way. */
  names: string[];
  copies: string[];
}
