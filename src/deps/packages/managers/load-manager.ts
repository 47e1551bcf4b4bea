import type { Project } from '../project/project.ts';
import type { PackageManager } from './manager.ts';
import { createNpm } from './npm/manager.ts';

/** A project pays for loading its own manager's parsers only. */
export async function loadManager(project: Project): Promise<PackageManager> {
  switch (project.manager.name) {
    case 'npm':
      return createNpm(project);

    case 'pnpm':
      return (await import('./pnpm/manager.ts')).createPnpm(project);

    case 'yarn':
      return (await import('./yarn/generation.ts')).isBerry(project)
        ? (await import('./berry/manager.ts')).createBerry(project)
        : (await import('./yarn/manager.ts')).createYarn(project);

    case 'bun':
      return (await import('./bun/manager.ts')).createBun(project);
  }
}
