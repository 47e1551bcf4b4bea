import { fstatSync } from 'node:fs';
import { createRequire } from 'node:module';
import { win32 } from 'node:path';

/** What the choice of an encoding depends on. The probes start a program, so they are asked only when needed. */
export interface PlatformFacts {
  platform: NodeJS.Platform;
  env: Readonly<Record<string, string | undefined>>;
  /** The output of `chcp`, read as Latin-1, or undefined if it failed. */
  chcp(): string | undefined;
  /** The output of `locale charmap`, or undefined if it failed. */
  localeCharmap(): string | undefined;
  /** The output of `locale -a`, or undefined if it failed. Only a diagnosis asks. */
  installedLocales?(): string | undefined;
}

export type StreamKind = 'terminal' | 'file' | 'pipe';

const answers = new Map<string, string | undefined>();

function askOnce(command: string, ...args: string[]): string | undefined {
  const key = [command, ...args].join(' ');
  if (!answers.has(key)) {
    const { spawnSync } = createRequire(import.meta.url)('node:child_process') as typeof import('node:child_process');
    // No windowsHide: a hidden child gets a console of its own, with another code page.
    const { status, stdout } = spawnSync(command, args, {
      encoding: 'latin1',
      stdio: ['ignore', 'pipe', 'ignore'],
      timeout: 2000,
    });
    answers.set(key, status === 0 ? stdout : undefined);
  }
  return answers.get(key);
}

export function thisPlatform(): PlatformFacts {
  return {
    platform: process.platform,
    env: process.env,
    // By its full path, because Windows looks in the current folder first.
    chcp: () => askOnce(win32.join(process.env.SystemRoot ?? 'C:\\Windows', 'System32', 'chcp.com')),
    localeCharmap: () => askOnce('locale', 'charmap'),
    installedLocales: () => askOnce('locale', '-a'),
  };
}

export function streamKind(stream: NodeJS.WritableStream): StreamKind {
  const { isTTY, fd } = stream as { isTTY?: boolean; fd?: unknown };
  if (isTTY) return 'terminal';
  // A file stream has no descriptor until it has opened.
  if (typeof fd !== 'number') return 'path' in stream ? 'file' : 'pipe';
  try {
    return fstatSync(fd).isFile() ? 'file' : 'pipe';
  } catch {
    return 'pipe';
  }
}
