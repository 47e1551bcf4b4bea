import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import iconv from 'iconv-lite';
import { describe, expect, test, vi } from 'vitest';
import { shellWord } from '../../../src/text/shell-word.ts';
import { cliPath, devsonde } from '../../support/cli.ts';
import { scratch } from '../../support/scratch.ts';
import { hasTmux, openTerminal } from '../../support/tui.ts';

const PROJECT = 'examples/react-conflict';

test('with no terminal, a path gives the help', async () => {
  expect(await devsonde([PROJECT])).toMatchObject({ code: 0, stdout: expect.stringContaining('Usage: devsonde') });
});

test.each([
  [['dep', 'check'], 'Did you mean deps?'],
  [['why', 'react'], 'Did you mean devsonde deps why?'],
])('%j gets a suggestion', async (args, hint) => {
  expect(await devsonde(args)).toMatchObject({ code: 2, stderr: expect.stringContaining(hint) });
});

describe.skipIf(!hasTmux)('in a real terminal', () => {
  // The preload tells the test which process to signal, and crashes it on request.
  function start(env = {}) {
    const folder = scratch({
      'hook.cjs': `require('fs').writeFileSync(__dirname + '/pid', String(process.pid));
        process.on('SIGUSR2', () => { throw new Error('planted crash'); });`,
    });
    const terminal = openTerminal({ env });
    const command = [process.execPath, '-r', join(folder, 'hook.cjs'), cliPath, PROJECT].map(shellWord).join(' ');
    terminal.type(
      `seq 100; before=$(stty -g); ${command}; echo "ended $? $(test "$before" = "$(stty -g)" && echo restored)"\r`,
    );
    return { ...terminal, signal: (name) => process.kill(Number(readFileSync(join(folder, 'pid'), 'utf8')), name) };
  }

  test.each([
    ['q', (terminal) => terminal.press('q'), 'ended 0 restored'],
    ['Ctrl-C', (terminal) => terminal.press('C-c'), 'ended 0 restored'],
    ['SIGTERM', (terminal) => terminal.signal('SIGTERM'), 'ended 143 restored'],
    ['a crash', (terminal) => terminal.signal('SIGUSR2'), /planted crash.*ended \d+ restored/s],
  ])('after %s the terminal and its scrollback are as they were', async (_, end, outcome) => {
    const terminal = start();
    await terminal.shows('[1 Dependencies]');
    expect(terminal.tmux('display', '-p', '#{alternate_on}')).toBe('1\n');
    end(terminal);
    const history = () => terminal.tmux('capture-pane', '-p', '-J', '-S', '-');
    await vi.waitFor(() => expect(history()).toMatch(outcome), { timeout: 30_000 });
    expect(history()).toContain('\n2\n3\n4\n');
    expect(history()).not.toContain('Dependencies');
    expect(terminal.tmux('display', '-p', '#{alternate_on} #{cursor_flag} #{wrap_flag}')).toBe('0 1 1\n');
  });

  test('it follows a resize, and draws under CI=true and DEV=true', async () => {
    const terminal = start({ CI: 'true', DEV: 'true' });
    await terminal.shows('[1 Dependencies]');
    for (const [columns, rows] of [
      [160, 50],
      [80, 24],
    ] as const) {
      terminal.tmux('resize-window', '-x', String(columns), '-y', String(rows));
      await vi.waitFor(
        () => {
          const lines = terminal.frame().trimEnd().split('\n');
          expect([lines.length, lines[1]!.length, lines.at(-1)]).toEqual([
            rows,
            columns,
            expect.stringMatching(/q quit$/),
          ]);
        },
        { timeout: 30_000 },
      );
    }
  });

  // In these encodings a terminal gives each byte one cell, so the bytes show whether the borders line up.
  test.each(['ascii', 'cp852', 'gbk'])(
    'in %s every bordered row of every tab is as wide as the screen',
    async (encoding) => {
      const log = join(scratch(), 'bytes');
      const terminal = openTerminal({ env: { DEVSONDE_ENCODING: encoding } });
      terminal.tmux('pipe-pane', `cat > ${shellWord(log)}`);
      terminal.type(`devsonde ${PROJECT}\r`);
      await terminal.shows('peer-conflict');
      for (const [key, title] of [
        ['2', '[2 HTTP]'],
        ['3', '[3 Text]'],
      ] as const) {
        terminal.press(key);
        await terminal.shows(title);
      }
      terminal.type('q');
      await vi.waitFor(() => expect(readFileSync(log, 'latin1')).toContain('?1049l'), { timeout: 30_000 });
      const rows = [
        ...readFileSync(log, 'latin1').matchAll(/\x1b\[(\d+);1H\x1b\[2K(.*?)(?=\x1b\[\d+;1H|\x1b\[\?2004l)/gs),
      ].map(([, , bytes]) => bytes!.replace(/\x1b\[[\d;]*m/g, ''));
      const bordered = rows.filter((row) => /^\S/.test(row));
      expect(bordered.length).toBeGreaterThan(30);
      expect(bordered.filter((row) => row.length !== 80)).toEqual([]);
      expect(rows.filter((row) => iconv.decode(Buffer.from(row, 'latin1'), encoding).includes('\ufffd'))).toEqual([]);
    },
  );
});
