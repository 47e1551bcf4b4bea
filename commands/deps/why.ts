import { explainDependency } from '../../src/deps/check.ts';
import { renderUsage } from '../output/usage-text.ts';
import type { Invocation } from '../verb.ts';
import { type DepsOptions, report } from './report.ts';

export async function run({
  args: [name, path],
  options,
  terminal,
}: Invocation<[string, string], DepsOptions>): Promise<number> {
  const explanation = await explainDependency(name, path, options);
  const usage = explanation.usage.versions.length > 0 ? explanation.usage : { ...explanation.usage, name };
  // The user asked about this one package, so its info findings are shown too.
  return report(explanation, {
    options: { ...options, all: true },
    terminal,
    lead: () => renderUsage(usage, terminal.out, options.all),
  });
}
