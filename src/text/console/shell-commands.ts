import { shellWord } from '../shell-word.ts';
import type { PlatformFacts } from './platform.ts';

export type Shell = 'sh' | 'fish' | 'csh' | 'cmd' | 'powershell';

/** A guess from the environment: SHELL is the login shell, and only cmd.exe exports PROMPT. */
export function shellOf({ platform, env }: PlatformFacts): Shell {
  if (platform === 'win32' && !env.MSYSTEM) return env.PROMPT ? 'cmd' : 'powershell';
  const name = /(fish|csh|pwsh)(\.exe)?$/.exec(env.SHELL ?? '')?.[1];
  return name === 'fish' || name === 'csh' ? name : name ? 'powershell' : 'sh';
}

export function setVariable(shell: Shell, name: string, value: string): string {
  const word = shellWord(value);
  return {
    sh: `export ${name}=${word}`,
    fish: `set -gx ${name} ${word}`,
    csh: `setenv ${name} ${word}`,
    cmd: `set "${name}=${value}"`,
    powershell: `$env:${name} = '${value.replaceAll("'", "''")}'`,
  }[shell];
}

export function unsetVariable(shell: Shell, name: string): string {
  return {
    sh: `unset ${name}`,
    fish: `set -e ${name}`,
    csh: `unsetenv ${name}`,
    cmd: `set "${name}="`,
    powershell: `Remove-Item Env:${name}`,
  }[shell];
}

/** Switches a Windows console to UTF-8. PowerShell keeps its own copy of the page, which `chcp` does not change. */
export function useUtf8Page(shell: Shell): string {
  if (shell !== 'powershell') return shell === 'cmd' ? 'chcp 65001' : 'chcp.com 65001';
  return '$OutputEncoding = [Console]::InputEncoding = [Console]::OutputEncoding = [Text.UTF8Encoding]::new()';
}
