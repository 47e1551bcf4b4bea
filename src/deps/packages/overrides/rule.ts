import type { Location } from '../../../findings/finding.ts';

export interface Selector {
  name: string;
  /** Undefined when any version will do. */
  range?: string | undefined;
}

/** One override, in the terms that all package managers share. */
export interface OverrideRule extends Selector {
  /** The packages that it is limited to, outermost first. */
  parents: Selector[];
  value: string;
  /** The keys that lead to it, from the top of its file. */
  path: string[];
  /** The key as a person would say it: `react-day-picker > react`. */
  label: string;
  location: Location;
  /** A key that only limits its nested rules, with no value of its own. */
  implied?: boolean;
}
