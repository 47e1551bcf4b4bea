import { expect, test } from 'vitest';
import { run } from '../support/cli.ts';

const registered = (script: string, encoding = 'cp852') =>
  run(process.execPath, ['--import', 'devsonde/register', '-e', script], { env: { DEVSONDE_ENCODING: encoding } });

test('console, strings and split UTF-8 bytes are all converted, and callbacks run', async () => {
  const { bytes, stderr } = await registered(`
    console.log('ż✓'); console.error('→');
    process.stdout.write(Buffer.from([0xc5]));
    process.stdout.write(Buffer.from([0xbc]), () => process.stdout.end('ł'));`);
  expect(bytes.toString('hex')).toBe('be760abe88');
  expect(stderr).toBe('->\n');
});

test('binary output is left alone', async () => {
  const { bytes } = await registered(
    `for (const hex of ['1f8b00', 'c5bc']) process.stdout.write(Buffer.from(hex, 'hex'))`,
  );
  expect(bytes.toString('hex')).toBe('1f8b00c5bc');
});

test('nothing is lost at process.exit', async () => {
  const { bytes, code } = await registered(`console.log('ż'.repeat(1e6)); process.exit(3)`);
  expect([bytes.length, code]).toEqual([1e6 + 1, 3]);
});

test('a second installation replaces the first, and can be undone', async () => {
  const { bytes } = await registered(`import('devsonde/text').then(({ installSafeConsole }) => {
    const undo = installSafeConsole({ encoding: 'cp1250' });
    process.stdout.write('ż'); undo(); process.stdout.write('ż');
  })`);
  expect(bytes.toString('hex')).toBe('bfc5bc');
});
