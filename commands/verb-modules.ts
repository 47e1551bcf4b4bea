import type { Verb } from './verb.ts';

/** Each verb is loaded only when it runs. */
export const VERBS = {
  explain: () => import('./explain.ts'),
  'tui open': () => import('./tui/open.ts'),
  'tui run': () => import('./tui/run.ts'),
  'tui proxy': () => import('./tui/proxy.ts'),
  'tui show': () => import('./tui/show.ts'),
  'deps check': () => import('./deps/check.ts'),
  'deps fix': () => import('./deps/fix.ts'),
  'deps why': () => import('./deps/why.ts'),
  'deps overrides': () => import('./deps/overrides.ts'),
  'http run': () => import('./http/run.ts'),
  'http proxy': () => import('./http/proxy.ts'),
  'http send': () => import('./http/send.ts'),
  'http show': () => import('./http/show.ts'),
  'text doctor': () => import('./text/doctor.ts'),
  'text detect': () => import('./text/detect.ts'),
  'text run': () => import('./text/run.ts'),
  'text repair': () => import('./text/repair.ts'),
  'text convert': () => import('./text/convert.ts'),
} satisfies Record<string, () => Promise<Verb>>;

export type VerbName = keyof typeof VERBS;
