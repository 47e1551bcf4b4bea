import { type Reading, workspacePackage } from '../graph.ts';
import type { Project } from '../project/project.ts';

/** With no versions to read, only the overrides' places and syntax can be judged. */
export function readManifestsOnly({ manifests }: Project, why: string): Reading {
  const hasDependencies = manifests.some(({ dependencies }) => dependencies.size > 0);
  return {
    format: 'manifests only',
    workspaces: manifests.map(workspacePackage),
    entries: 0,
    drift: [],
    unchecked: hasDependencies ? [`the dependencies themselves: ${why}`] : [],
  };
}
