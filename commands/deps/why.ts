import { explainDependency } from '../../src/deps/check.ts';
import { exitCodeFor } from '../exit-code.ts';
import { renderFindings } from '../output/findings-text.ts';
import { writeDocument } from '../output/json.ts';
import { renderProject } from '../output/project-text.ts';
import { renderUsage } from '../output/usage-text.ts';
import type { Invocation, ReportOptions } from '../verb.ts';

export async function run({
  args: [name, path],
  options,
  terminal: { out },
}: Invocation<[string, string], ReportOptions>): Promise<number> {
  const explanation = await explainDependency(name, path);
  const { findings, ...rest } = explanation;
  if (options.format === 'json') writeDocument(out, findings, rest);
  else {
    // The user asked about this one package, so its info findings are shown too.
    const usage = explanation.usage.versions.length > 0 ? explanation.usage : { ...explanation.usage, name };
    out.write(
      renderUsage(usage, out, options.all) + renderFindings(findings, out, true) + renderProject(explanation, out),
    );
  }
  return exitCodeFor(findings, options.failOn);
}
