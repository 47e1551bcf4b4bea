import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { expect, onTestFinished, vi } from 'vitest';
import type { Opening } from '../../commands/tui/app.tsx';
import { mountApp } from '../../commands/tui/mount.tsx';
import { shellWord } from '../../src/text/shell-word.ts';
import { cliPath, repository, testEnv } from './cli.ts';
import { scratch } from './scratch.ts';

const PATIENCE = { timeout: 30_000, interval: 20 };

export const KEYS = { enter: '\r', escape: '\u001b', tab: '\t', down: '\u001b[B', backspace: '\u007f' };

function watching(frame: () => string) {
  return (wanted: string | RegExp) => vi.waitFor(() => (expect(frame()).toMatch(wanted), frame()), PATIENCE);
}

/** The app in this process. `shows` waits for a frame that matches, and gives it. */
export function openApp(
  opening: Partial<Opening> = {},
  { columns = 80, rows = 24, colour = false, plain = false } = {},
) {
  const state = { raw: '', quit: false, copied: [] as string[] };
  const app = mountApp(
    { path: '.', ...opening },
    {
      columns,
      rows,
      colour,
      plain,
      copy: (text) => state.copied.push(text),
      onFrame: (frame) => (state.raw = frame),
      onQuit: () => (state.quit = true),
    },
  );
  onTestFinished(() => app.unmount());
  const frame = () => stripVTControlCharacters(state.raw);
  return { ...app, state, frame, shows: watching(frame) };
}

export const hasTmux = (() => {
  try {
    return execFileSync('tmux', ['-V']).length > 0;
  } catch {
    return false;
  }
})();

/** A shell in a real terminal, on a tmux server of its own. In it, `devsonde` is the built command. */
export function openTerminal({ columns = 80, rows = 24, cwd = repository, env = {} } = {}) {
  const socket = join(scratch(), 's');
  const tmux = (...args: string[]) =>
    execFileSync('tmux', ['-u', '-f', '/dev/null', '-S', socket, ...args], {
      env: testEnv({ TMUX: undefined, PS1: '$ ', ENV: undefined, ...env }),
      encoding: 'utf8',
    });
  tmux('new-session', '-d', '-x', String(columns), '-y', String(rows), '-c', cwd, 'sh');
  onTestFinished(() => void tmux('kill-server'));
  const type = (text: string) => void tmux('send-keys', '-l', '--', text);
  const press = (...keys: string[]) => void tmux('send-keys', ...keys);
  const frame = () => tmux('capture-pane', '-p');
  type(`devsonde() { ${shellWord(process.execPath)} ${shellWord(cliPath)} "$@"; }; clear\r`);
  return { tmux, type, press, frame, shows: watching(frame) };
}
