import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { transcode } from '../../../src/text/transcode.ts';
import { scratch } from '../../support/scratch.ts';
import { hasTmux, KEYS, openApp, openTerminal } from '../../support/tui.ts';

const paste = (text: string) => `\u001b[200~${text}\u001b[201~`;

async function openText(look = {}) {
  const app = openApp({}, look);
  await app.shows('Dependencies');
  app.type('3');
  await app.shows('Text: sample');
  const press = (keys: string, wanted: string | RegExp) => (app.type(keys), app.shows(wanted));
  return { ...app, press };
}

function saved(bytes: string | Buffer) {
  const path = join(scratch(), 'a.txt');
  writeFileSync(path, bytes);
  return path;
}

test('marks and counts the replacements in pasted text, under a chosen encoding and policy', async () => {
  const { press } = await openText();
  expect(await press(paste('żółw\u0007'), 'Text: pasted')).toMatch(/\[zol\]w\\x07.*\[\?\]ó\[\?\]w/);
  await press('p', /ascii, replace[^]*\[\?\?\?\]w[^]*3 characters \[replaced\]/);
  await press('pppp', /cannot hold[^]*refused/);
  await press('enonsense\r', /Error[^]*nonsense/);
  await press('ecp1250\r', 'cp1250, strict');
  await press('l\r', /Replacements in cp1252[^]*U\+017C.* as "\?", at line 1, column 1/);
});

test('typing takes the keys of the app, and can be undone', async () => {
  const { press, state } = await openText();
  await press('iq1é', 'q1[e]');
  await press(KEYS.escape, 'Text: typed');
  await press('u', 'Text: sample');
  expect(state.quit).toBe(false);
});

test('explains a repair, copies it and uses it', async () => {
  const { press, state } = await openText();
  await press('r', /line 3: .*cp1252[^]*repaired {2}Garbled: François didn’t/);
  await press('y\r', 'Found nothing to repair');
  expect(state.copied[0]).toContain('François didn’t');
});

test('reads a file again in the chosen alternative', async () => {
  const { press } = await openText();
  await press('d', 'Press o to open a file');
  const path = saved(transcode('Zażółć gęślą', { to: 'cp1250' }).bytes);
  await press(`o${paste(path)}\r`, 'unsure');
  const [, second] = /║ {5}(\S+) +Za/.exec(await press('', '> *'))!;
  await press('j\r', `read as ${second}`);
  await press('ecp1250\r', /│ Zażółć gęślą/);
});

test.each(['utf-8', 'utf-8-sig', 'utf-16', 'utf-16be', 'utf-32'])('opens %s with CRLF', async (to) => {
  const { press } = await openText();
  await press(
    `o${paste(saved(transcode('A naïve café\r\nsecond line\r\n', { to }).bytes))}\r`,
    /│ A naïve café +│\n│ second line +│/,
  );
});

test('states the limit, and keeps the text when a file cannot be read', async () => {
  const { press } = await openText();
  await press(`o${paste(scratch())}\r`, /it\s[^]*folder/);
  await press(KEYS.escape, 'Text: sample');
  const frame = await press(`o${paste(saved(`a${'é'.repeat(140_000)}`))}\r`, 'read as utf-8, only the first 256 KiB');
  expect(frame).not.toContain('invalid');
});

test("shows the doctor's verdict", async () => {
  const { press } = await openText({ columns: 160, rows: 50 });
  await press('v', /stdout [^]*stderr [^]*Sample/);
});

test.skipIf(!hasTmux).each(['utf-8', 'ascii'])('pastes, compares and repairs in a %s terminal', async (encoding) => {
  const terminal = openTerminal({ cwd: scratch(), env: { DEVSONDE_ENCODING: encoding } });
  terminal.type('devsonde\r');
  await terminal.shows('Dependencies');
  terminal.type('3');
  await terminal.shows('Caf[e]');
  terminal.type('r');
  await terminal.shows(/repaired {2}Garbled: Fran[cç]ois/);
  terminal.tmux('set-buffer', 'plain words');
  terminal.tmux('paste-buffer', '-p');
  const frame = await terminal.shows(/plain words[^]*Found nothing to repair/);
  expect(/^[\n -~]*$/.test(frame)).toBe(encoding === 'ascii');
});
