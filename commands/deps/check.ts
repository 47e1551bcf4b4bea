import { checkDependencies } from '../../src/deps/check.ts';
import { exitCodeFor } from '../exit-code.ts';
import { renderFindings, renderSummary } from '../output/findings-text.ts';
import { writeDocument } from '../output/json.ts';
import { renderProject } from '../output/project-text.ts';
import type { Invocation, ReportOptions } from '../verb.ts';

export async function run({
  args: [path],
  options,
  terminal: { out },
}: Invocation<[string], ReportOptions>): Promise<number> {
  const report = await checkDependencies(path);
  const { findings, ...rest } = report;
  if (options.format === 'json') writeDocument(out, findings, rest);
  else {
    out.write(
      renderFindings(findings, out, options.all) +
        renderProject(report, out) +
        renderSummary(findings, out, options.all),
    );
  }
  return exitCodeFor(findings, options.failOn);
}
