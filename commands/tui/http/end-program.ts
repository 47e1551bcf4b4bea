import { type ChildProcess, spawnSync } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';

const GRACE_MS = 2000;
const POLL_MS = 20;

/** The process and its descendants: `npm start` is not the server. Without ps, the process alone. */
function familyOf(pid: number): number[] {
  const table = spawnSync('ps', ['-A', '-o', 'pid=', '-o', 'ppid='], { encoding: 'utf8' }).stdout ?? '';
  const pairs = [...table.matchAll(/(\d+) +(\d+)/g)];
  const family = [pid];
  for (const parent of family) for (const [, own, its] of pairs) if (Number(its) === parent) family.push(Number(own));
  return family;
}

function signal(pid: number, name: NodeJS.Signals | 0): boolean {
  try {
    return process.kill(pid, name);
  } catch {
    return false;
  }
}

/** Asks a program and what it started to end, and after two seconds insists. */
export async function endProgram({ pid, exitCode, signalCode }: ChildProcess): Promise<void> {
  if (pid === undefined || exitCode !== null || signalCode !== null) return;
  if (process.platform === 'win32') return void spawnSync('taskkill', ['/pid', String(pid), '/t', '/f']);
  let alive = familyOf(pid).filter((each) => signal(each, 'SIGTERM'));
  for (let waited = 0; alive.length > 0 && waited < GRACE_MS; waited += POLL_MS) {
    await sleep(POLL_MS);
    alive = alive.filter((each) => signal(each, 0));
  }
  for (const each of alive) signal(each, 'SIGKILL');
}
