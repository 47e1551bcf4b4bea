import { type CheckOptions, checkDependencies } from '../../src/deps/check.ts';
import { interruptible } from '../interruptible.ts';
import type { Invocation } from '../verb.ts';
import { type DepsOptions, report } from './report.ts';

export async function run({
  args: [path],
  options,
  terminal,
}: Invocation<[string], DepsOptions & CheckOptions>): Promise<number> {
  const result = options.resolve
    ? await interruptible(terminal.err, (controls) => checkDependencies(path, { ...options, ...controls }))
    : await checkDependencies(path, options);
  return report(result, { options, terminal });
}
