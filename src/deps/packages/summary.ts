import type { Graph } from './graph.ts';
import type { ManagerName } from './project/manager.ts';

/** What was read of a JavaScript project. */
export interface PackageProject {
  kind: 'packages';
  manager: ManagerName;
  /** The file that the versions come from. */
  source: string;
  /** Such as `package-lock v3`. */
  format: string;
  /** Third-party entries in the source. */
  packages: number;
  /** Besides the root. */
  workspaces: number;
}

export function summarise({ project, format, entries, workspaces }: Graph): PackageProject {
  return {
    kind: 'packages',
    manager: project.manager.name,
    source: project.lockfile.file,
    format,
    packages: entries,
    workspaces: workspaces.length - 1,
  };
}
