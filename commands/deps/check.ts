import { checkDependencies } from '../../src/deps/check.ts';
import type { Invocation } from '../verb.ts';
import { type DepsOptions, report } from './report.ts';

export async function run({ args: [path], options, terminal }: Invocation<[string], DepsOptions>): Promise<number> {
  return report(await checkDependencies(path, options), { options, terminal });
}
