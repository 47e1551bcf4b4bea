import { auditOverrides } from '../../src/deps/check.ts';
import { renderOverrides } from '../output/overrides-text.ts';
import type { Invocation } from '../verb.ts';
import { type DepsOptions, report } from './report.ts';

export async function run({ args: [path], options, terminal }: Invocation<[string], DepsOptions>): Promise<number> {
  const audit = await auditOverrides(path, options);
  return report(audit, {
    options,
    terminal,
    lead: () => renderOverrides(audit.overrides, terminal.out, options.all),
    leadCoversInfo: true,
  });
}
