import type { Reading } from '../graph.ts';
import { objectOf, parseJsonObject } from '../project/json.ts';
import type { Project } from '../project/project.ts';
import { readInstallTree } from './install-tree.ts';
import { lockRemedy, unknownLockVersion } from './lock-errors.ts';

export function readNpmLock(project: Project, text: string, file: string): Reading {
  const lock = parseJsonObject(text, file, lockRemedy(project));
  const version = lock.lockfileVersion;
  if (version !== 2 && version !== 3) throw unknownLockVersion(file, version, 'versions 2 and 3');
  return { format: `package-lock v${version}`, unchecked: [], ...readInstallTree(project, objectOf(lock.packages)) };
}
