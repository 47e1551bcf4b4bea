import { expect, test } from 'vitest';
import { createStyle } from '../../../commands/output/style.ts';
import { overrideDemands } from '../../../commands/tui/deps/package-demands.ts';
import { drawVersionLine } from '../../../commands/tui/deps/version-line.ts';

function draw(declared: string, resolved: string) {
  const dependent = { name: 'a', version: '1.0.0' };
  const { line } = overrideDemands('b', [
    { dependent, kind: 'prod', declared, effective: declared, resolved, satisfied: true },
  ]);
  return drawVersionLine(line, { style: createStyle(false), columns: 60, plain: true });
}

test.each([
  ['^1.0.0', '1.5.0', /^a +=+O=+ +ok$/],
  ['^1.0.0', '2.0.0', /^a +=+\.+X +gap$/],
  ['>=2', '1.0.0', /^a +X\.+=+ gap$/],
  ['^1 || ^3', '2.5.0', /^a +=+[. ]+X[. ]+=+ +gap$/],
  ['^2 || ^1', '3.0.0', /^a +=+\.+X +gap$/],
  ['*', '1.0.0', /^a +=+O=+ ok$/],
  ['1.0.0', '1.0.1', /^a +#\.+X +gap$/],
  ['>1.0.0', '1.0.0', /^a +X\.+=+ gap$/],
  ['>=1', '2.0.0-rc.1', /^a +=+X=+ gap$/],
])('%s against %s', (range, version, row) => {
  expect(draw(range, version)[1]).toMatch(row);
});

test('a specifier that is no range is not drawn', () => {
  expect(draw('github:a/b', '1.0.0')).toEqual([]);
});
