import { stripVTControlCharacters } from 'node:util';
import fc from 'fast-check';
import stringWidth from 'string-width';
import { expect, test, vi } from 'vitest';
import { openKeyboard } from '../../../commands/tui/terminal/keyboard.ts';
import { fit, fold } from '../../../commands/tui/widgets/cells.ts';
import { KEYS, openApp } from '../../support/tui.ts';

const styled = fc
  .array(fc.constantFrom('a', ' ', 'ż', 'e\u0301', '日', '😀', '👨‍👩‍👧', '─', 'Щ', '\u001b[31m', '\u001b[39m'), {
    maxLength: 30,
  })
  .map((pieces) => pieces.join(''));

test('fit and fold keep to the width that Ink measures, and folding loses nothing', () => {
  const property = fc.property(styled, fc.integer({ min: 2, max: 20 }), (line, width) => {
    expect(stringWidth(fit(line, width))).toBe(width);
    const rows = fold(line, width);
    expect(rows.filter((row) => stringWidth(row) > width)).toEqual([]);
    expect(stripVTControlCharacters(rows.join(''))).toBe(stripVTControlCharacters(line));
  });
  fc.assert(property, { seed: 9, numRuns: 300 });
});

test('keys that arrive together stay apart, and a paste stays whole', async () => {
  const keys: string[] = [];
  openKeyboard(({ name, text }) => keys.push(name === 'paste' ? `paste ${text}` : name)).type(
    'jż\u001b[B\r\u001b[200~q\r1\u001b[201~\u001b[Z\u001b',
  );
  await vi.waitFor(() => expect(keys).toEqual(['j', 'ż', 'down', 'enter', 'paste q\n1', 'shift-tab', 'escape']), {
    timeout: 10_000,
  });
});

test('Tab and the digits switch tabs, ? helps, Esc goes back and q quits', async () => {
  const app = openApp({ path: 'examples/react-conflict' });
  for (const [key, shown] of [
    [KEYS.tab, '[2 HTTP]'],
    ['3', '[3 Text]'],
    ['1', '[1 Dependencies]'],
    ['?', 'switch tabs'],
    [KEYS.escape, 'peer-conflict'],
  ] as const) {
    app.type(key);
    expect((await app.shows(shown)).split('\n')).toHaveLength(24);
  }
  app.type('q');
  await vi.waitFor(() => expect(app.state.quit).toBe(true));
});
