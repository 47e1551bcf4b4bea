import type { DependencyReport } from '../../src/deps/check.ts';
import { count } from '../../src/findings/wording.ts';
import { printable } from '../../src/text/printable.ts';
import type { Layout } from './findings-text.ts';
import { wrap } from './wrap.ts';

/** What a report rests on, and what it could not see. */
export function renderProject({ project, unchecked }: DependencyReport, { style, columns }: Layout): string {
  const workspaces = project.workspaces > 0 ? `, ${count(project.workspaces, 'workspace')}` : '';
  const read = `Read ${project.source} (${project.format}): ${count(project.packages, 'package')}${workspaces}.`;
  const gaps = unchecked.map((gap) => `${wrap(printable(`Not checked: ${gap}`), columns, '', '  ')}\n`);
  return `${style.dim(printable(read))}\n${gaps.join('')}`;
}
