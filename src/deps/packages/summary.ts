import { posix } from 'node:path';
import type { Graph } from './graph.ts';
import type { ManagerName } from './project/choose-manager.ts';

/** What was read of a JavaScript project. */
export interface PackageProject {
  kind: 'packages';
  manager: ManagerName;
  /** The file or folder that the versions come from. */
  source: string;
  /** Such as `package-lock v3`, `installed` or `manifests only`. */
  format: string;
  /** Third-party entries in the source. */
  packages: number;
  /** Besides the root. */
  workspaces: number;
  /** What was assumed or passed over. A sentence each. */
  notes: string[];
}

export function summarise({ project, source, format, entries, workspaces, notes = [] }: Graph): PackageProject {
  const read = source === 'lockfile' ? project.lockfile?.file : undefined;
  return {
    kind: 'packages',
    manager: project.manager.name,
    source: read ?? posix.join(project.shownRoot, source === 'installed' ? 'node_modules' : 'package.json'),
    format,
    packages: entries,
    workspaces: workspaces.length - 1,
    notes: [...(project.manager.note === undefined ? [] : [project.manager.note]), ...notes],
  };
}
