// How every deps verb ends: its result in the chosen format, and the exit code.
import type { DependencyOptions, DependencyReport } from '../../src/deps/check.ts';
import { exitCodeFor } from '../exit-code.ts';
import { renderFindings, renderSummary } from '../output/findings-text.ts';
import { writeDocument } from '../output/json.ts';
import { renderProject } from '../output/project-text.ts';
import type { Terminal } from '../output/terminal.ts';
import type { ReportOptions } from '../verb.ts';

export interface DepsOptions extends ReportOptions, DependencyOptions {}

interface Presentation {
  options: DepsOptions;
  terminal: Terminal;
  /** The verb's own text, which comes before the findings. */
  lead?: () => string;
  leadCoversInfo?: boolean;
}

export function report(
  result: DependencyReport,
  { options, terminal: { out }, lead, leadCoversInfo }: Presentation,
): number {
  const { findings, ...rest } = result;
  if (options.format === 'json') writeDocument(out, findings, rest);
  else {
    const shown = leadCoversInfo && !options.all ? findings.filter(({ severity }) => severity !== 'info') : findings;
    const summary = renderSummary(shown, out, options.all, result.unchecked.length > 0);
    out.write((lead?.() ?? '') + renderFindings(shown, out, options.all) + renderProject(result, out) + summary);
  }
  return exitCodeFor(findings, options.failOn);
}
