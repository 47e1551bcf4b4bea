import { applyChanges } from './changes/apply.ts';
import type { ChangeSet } from './changes/file-change.ts';
import type { DependencyOptions, DependencyReport } from './check.ts';
import type { FixChoices } from './packages/fix/fix.ts';
import type { PackagePlan } from './packages/fix/plan.ts';
import type { WorkOptions } from './packages/fix/workshop.ts';
import { loadProject } from './packages/project/project.ts';

export interface FixOptions extends Pick<DependencyOptions, 'manager'>, FixChoices, WorkOptions {}

/** `findings` are those before the fix, and `remaining` those after it. */
export interface FixPlan extends DependencyReport, PackagePlan {}

/** Finds the safest changes that end a project's errors and warnings, and proves them in a temporary copy. It writes nothing. */
export async function planFix(path = '.', options: FixOptions = {}): Promise<FixPlan> {
  const project = await loadProject(path, options.manager);
  return (await import('./packages/fix/fix.ts')).planPackageFix(project, options);
}

/** Writes all of a plan's files or none. It refuses when one has changed since the plan was made. */
export async function applyFix(plan: ChangeSet): Promise<void> {
  applyChanges(plan);
}
