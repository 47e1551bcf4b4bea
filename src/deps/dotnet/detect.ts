// Every deps verb asks this first, so it loads no reader.
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';

export interface ApplicationOptions {
  /** The .NET config file that the process runs under. By default the files in the folder decide. */
  config?: string | undefined;
}

export const ASSEMBLY_FILE = /\.(dll|exe)$/i;
export const APPLICATION_CONFIG = /(\.(exe|dll)|^web|^app)\.config$/i;
const PACKAGE_FILE = /^(package\.json|package-lock\.json|npm-shrinkwrap\.json|pnpm-lock\.yaml|yarn\.lock|bun\.lockb?)$/;

/** Sorted; empty for what is not a folder that can be read. */
export function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder).sort();
  } catch {
    return [];
  }
}

/** The name as it is spelled in the folder, because Windows ignores case and this system may not. */
export function spelling(names: readonly string[], wanted: string): string | undefined {
  const lower = wanted.toLowerCase();
  return names.includes(wanted) ? wanted : names.find((name) => name.toLowerCase() === lower);
}

/** The bin folder of an ASP.NET site, if this is the root of one. */
export function siteBin(folder: string, names: readonly string[]): string | undefined {
  const bin = spelling(names, 'web.config') && spelling(names, 'bin');
  return bin && namesIn(join(folder, bin)).some((name) => /\.dll$/i.test(name)) ? bin : undefined;
}

/** Whether PATH is .NET output or a .NET config, and not a JavaScript project. */
export function isDotnetPath(path: string, { config }: ApplicationOptions = {}): boolean {
  if (config !== undefined) return true;
  const names = namesIn(path);
  if (names.length === 0) return /\.(dll|exe|config)$/i.test(path) && !isFolder(path);
  if (names.some((name) => PACKAGE_FILE.test(name))) return false;
  // A script folder may hold a lone tool.exe, and an IIS deployment of a JavaScript app a web.config.
  const scripts = names.some((name) => /\.([cm]?[jt]s|[jt]sx)$/.test(name));
  return (
    siteBin(path, names) !== undefined ||
    names.some((name) => /\.(exe|dll)\.config$|\.runtimeconfig\.json$/i.test(name)) ||
    names.some((name) => /\.dll$/i.test(name)) ||
    (!scripts && names.some((name) => ASSEMBLY_FILE.test(name) || APPLICATION_CONFIG.test(name)))
  );
}

function isFolder(path: string): boolean {
  try {
    return statSync(path).isDirectory();
  } catch {
    return false;
  }
}
