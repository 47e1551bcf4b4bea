import { spawn } from 'node:child_process';
import { fileURLToPath } from 'node:url';

export const repository = fileURLToPath(new URL('../..', import.meta.url));
export const cliPath = fileURLToPath(new URL('../../dist/cli.cjs', import.meta.url));

export interface RunOptions {
  cwd?: string;
  env?: Record<string, string | undefined>;
  input?: string | Uint8Array;
}

// The developer's own locale, colour and proxy settings must not decide a test.
const INHERITED_SETTINGS = /^(LC_|LANG|NO_COLOR$|FORCE_COLOR$|DEVSONDE_|(https?|all|no)_proxy$)/i;

export function testEnv(overrides: RunOptions['env'] = {}) {
  const kept = Object.entries(process.env).filter(([name]) => !INHERITED_SETTINGS.test(name));
  return { ...Object.fromEntries(kept), LANG: 'C.UTF-8', ...overrides };
}

/** Starts a program. `done` resolves when it has ended, whatever its exit code. */
export function start(command: string, args: string[], { cwd = repository, env }: RunOptions = {}) {
  const child = spawn(command, args, { cwd, env: testEnv(env) });
  const out: Buffer[] = [];
  const err: Buffer[] = [];
  child.stdout.on('data', (chunk) => out.push(chunk));
  child.stderr.on('data', (chunk) => err.push(chunk));
  // A program may end without reading its input.
  child.stdin.on('error', () => {});
  const ended = new Promise<[number | null, NodeJS.Signals | null]>((resolve, reject) => {
    child.on('error', reject).on('close', (code, signal) => resolve([code, signal]));
  });
  const done = ended.then(([code, signal]) => {
    const bytes = Buffer.concat(out);
    const stdout = bytes.toString();
    return { code, signal, bytes, stdout, stderr: Buffer.concat(err).toString(), json: () => JSON.parse(stdout) };
  });
  return { child, done };
}

export function run(command: string, args: string[], options: RunOptions = {}) {
  const { child, done } = start(command, args, options);
  child.stdin.end(options.input);
  return done;
}

/** Runs the built command to its end. */
export function devsonde(args: string[], options: RunOptions = {}) {
  return run(process.execPath, [cliPath, ...args], options);
}
