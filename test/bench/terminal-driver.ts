// usage: terminal-driver.ts READY KEYS COMMAND...
// Runs a command on a 160x50 pseudo-terminal and prints a time in milliseconds: with no KEYS, from its start until
// it has written READY; otherwise the median time from a key press to the screen's answer.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { shellWord } from '../../src/text/shell-word.ts';

const [ready = '', keys = '', ...command] = process.argv.slice(2);
const shell = `stty cols 160 rows 50; echo waiting; read go; exec ${command.map(shellWord).join(' ')}`;
const child = spawn('script', ['-qec', shell, '/dev/null'], {
  env: { ...process.env, TERM: 'xterm-256color', SHELL: '/bin/sh' },
});
const closed = once(child, 'close');
const giveUp = setTimeout(() => (child.kill(), process.exit(1)), 120_000);
let output = '';
child.stdout.setEncoding('utf8').on('data', (text) => (output += text));

async function answer(input: string, wanted: string) {
  output = '';
  const start = performance.now();
  child.stdin.write(input);
  while (!output.includes(wanted)) await once(child.stdout, 'data');
  return performance.now() - start;
}

await answer('', 'waiting');
const times = [await answer('\n', ready)];
if (keys !== '') {
  times.length = 0;
  await sleep(1000);
  for (const key of keys) {
    times.push(await answer(key, '\u001b[2K'));
    await sleep(20);
  }
}
child.stdin.write('q');
await closed;
clearTimeout(giveUp);
console.log(times.sort((a, b) => a - b)[times.length >> 1]);
