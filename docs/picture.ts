// Draws docs/tui.svg from the built app, as tmux shows it.
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';

const [COLUMNS, ROWS, CELL, LINE, MARGIN] = [118, 34, 8.43, 17, 12];
const [BACKGROUND, FOREGROUND] = ['#1b1e24', '#d8dee9'];
const COLOURS: Readonly<Record<string, string>> = {
  31: '#f47067',
  32: '#8ddb8c',
  33: '#e5c07b',
  34: '#6cb6ff',
  35: '#dcbdfb',
  36: '#56d4dd',
};

interface Pen {
  colour?: string | undefined;
  bold?: boolean;
  dim?: boolean;
  inverse?: boolean;
}

function restyle(pen: Pen, code: string): Pen {
  const changes: Record<string, Pen> = {
    1: { bold: true },
    2: { dim: true },
    7: { inverse: true },
    22: { bold: false, dim: false },
    27: { inverse: false },
    39: { colour: undefined },
  };
  return code === '0' || code === '' ? {} : { ...pen, ...(COLOURS[code] ? { colour: COLOURS[code] } : changes[code]) };
}

function run(text: string, column: number, row: number, { colour = FOREGROUND, bold, dim, inverse }: Pen): string {
  const [x, y, width] = [MARGIN + column * CELL, MARGIN + row * LINE, text.length * CELL].map((value) =>
    value.toFixed(1),
  );
  const ground = inverse ? `<rect x="${x}" y="${y}" width="${width}" height="${LINE}" fill="${colour}"/>` : '';
  const look = `fill="${inverse ? BACKGROUND : colour}"${bold ? ' font-weight="bold"' : ''}${dim ? ' opacity=".6"' : ''}`;
  const escaped = text.replaceAll('&', '&amp;').replaceAll('<', '&lt;');
  return text.trim() === ''
    ? ground
    : `${ground}<text x="${x}" y="${Number(y) + 13}" textLength="${width}" ${look}>${escaped}</text>`;
}

function draw(screen: string): string {
  let pen: Pen = {};
  const rows = screen.split('\n').map((line, row) => {
    let column = 0;
    let shapes = '';
    for (const [index, part] of line.split(/\u001b\[([\d;]*)m/).entries()) {
      if (index % 2 === 1) pen = part.split(';').reduce(restyle, pen);
      else [shapes, column] = [shapes + run(part, column, row, pen), column + part.length];
    }
    return shapes;
  });
  const size = `width="${Math.round(COLUMNS * CELL + 2 * MARGIN)}" height="${ROWS * LINE + 2 * MARGIN}"`;
  const font =
    'font-family="DejaVu Sans Mono, Menlo, Consolas, monospace" font-size="14" xml:space="preserve" style="white-space:pre"';
  return `<svg xmlns="http://www.w3.org/2000/svg" ${size} ${font}>\n<rect ${size} rx="6" fill="${BACKGROUND}"/>\n${rows.join('\n')}</svg>\n`;
}

const tmux = (...args: string[]): string =>
  execFileSync('tmux', ['-u', '-f', '/dev/null', '-L', `devsonde-${process.pid}`, ...args], {
    env: { ...process.env, LC_ALL: 'C.UTF-8', FORCE_COLOR: '1', NO_COLOR: undefined },
    encoding: 'utf8',
  });

tmux(
  'new-session',
  '-d',
  '-x',
  String(COLUMNS),
  '-y',
  String(ROWS),
  process.execPath,
  'dist/cli.cjs',
  'examples/react-conflict',
);
try {
  await sleep(3000);
  writeFileSync('docs/tui.svg', draw(tmux('capture-pane', '-p', '-e')));
} finally {
  tmux('kill-server');
}
