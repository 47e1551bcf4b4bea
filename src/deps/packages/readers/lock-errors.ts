import { DevsondeError } from '../../../findings/error.ts';

import type { Project } from '../project/project.ts';

/** What to do about a broken lockfile. */
export function lockRemedy({ manager }: Project): string {
  return `Restore the lockfile from version control, or run \`${manager.name} install\` to write it again.`;
}

export function unknownLockVersion(file: string, version: unknown, known: string): DevsondeError {
  const found = version === undefined ? 'states no lockfile version' : `is lockfile version ${JSON.stringify(version)}`;
  return new DevsondeError('unsupported-input', `The file ${found}; devsonde reads ${known}.`, {
    location: { file },
    hint: 'If a newer package manager wrote it, update devsonde.',
  });
}
