import type { Project } from '../project/project.ts';
import type { PackageManager } from './manager.ts';
import { createNpm } from './npm/manager.ts';

/** A project pays for loading its own manager's parsers only. */
async function createManager(project: Project): Promise<PackageManager> {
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

export async function loadManager(project: Project): Promise<PackageManager> {
  const manager = await createManager(project);
  const { install, update, dedupe } = manager.commands;
  // No quoting keeps a name such as `--registry=...` from being read as an option.
  const guarded = (command: (name: string) => string) => (name: string) =>
    name.startsWith('-') ? install : command(name);
  return { ...manager, commands: { ...manager.commands, update: guarded(update), dedupe: guarded(dedupe) } };
}
