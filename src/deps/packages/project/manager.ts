import { shellWord } from '../../../text/shell-word.ts';

export type ManagerName = 'npm' | 'pnpm' | 'yarn' | 'bun';

export interface Manager {
  name: ManagerName;
  /** Undefined when the project does not say. */
  version: string | undefined;
}

export function installCommand({ name }: Manager): string {
  return `${name} install`;
}

export function updateCommand({ name }: Manager, packageName: string): string {
  return `${name} update ${shellWord(packageName)}`;
}

export function dedupeCommand({ name }: Manager): string {
  return `${name} dedupe`;
}
