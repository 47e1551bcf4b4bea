import fc from 'fast-check';
import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { undoStep } from '../../src/text/repair/plan.ts';
import { createLineRepairer, repairMojibake } from '../../src/text/repair/repair.ts';
import { createRepairStream } from '../../src/text/repair/stream.ts';
import { devsonde } from '../support/cli.ts';

const misread = (text: string, written: string, read: string) => iconv.decode(iconv.encode(text, written), read);

test.each([
  ['ÔÇó', '•'],
  ['Zażółć cafÃ©', 'Zażółć café'],
  ['e├⌐', 'eé'],
  ['DidnĀ“t', 'Didn´t'],
  ['│ cafÃ© │', '│ café │'],
  [misread('Zażółć gęślą jaźń', 'utf8', 'cp852'), 'Zażółć gęślą jaźń'],
  [misread('Файл не найден', 'utf8', 'cp866'), 'Файл не найден'],
  [misread('Файл не найден', 'cp1251', 'cp866'), 'Файл не найден'],
  [misread('Błąd połączenia', 'cp1250', 'cp852'), 'Błąd połączenia'],
  [misread(misread('déjà vu', 'utf8', 'cp1252'), 'utf8', 'cp850'), 'déjà vu'],
])('%s is repaired by steps that replay', (damaged, original) => {
  const { text, lines } = repairMojibake(damaged);
  expect(text).toBe(original);
  expect(lines[0]!.steps.reduce(undoStep, damaged)).toBe(original);
});

test.each([
  '┌─┬┐',
  '├── src',
  '│a│b│',
  '╔═╗',
  '─│',
  'name│size',
  '██░░ 50%',
  'x² + y³',
  '5 kΩ ±2°C',
  'UN CAFÉ…',
  'Zobraziť voľby',
  'col·lecció',
])('%s stays', (text) => expect(repairMojibake(text).text).toBe(text));

test('a line that may be a table row is offered a reading, which can be forced', () => {
  const pair = { writtenAs: 'cp1250', readAs: 'cp852' };
  expect(repairMojibake('│┐čŠč╣˝ˇ│').lines[0]!.alternatives[0]!.steps).toMatchObject([pair]);
  expect(repairMojibake('│┐čŠč╣˝ˇ│', pair).text).toBe('łżźćźąńół');
});

test('a lost byte is reported and not guessed', () => {
  expect(repairMojibake('ok\r\nâ€œyesâ€\ufffd').lines).toMatchObject([{ line: 2, text: '“yes\ufffd', lost: 1 }]);
});

test('every other byte survives, however the input is split', () => {
  const forms = (word: string) => [
    ...['utf8', 'utf16le', 'utf16be'].map((form) => iconv.encode(`\ufeff${word}\r\nżółw\r${word}\n\n${word}`, form)),
    Buffer.concat([Buffer.from(`${word} `), Buffer.from([0xff, 0x0a, 0xe2, 0x82])]),
  ];
  const property = fc.property(fc.nat(3), fc.integer({ min: 1, max: 9 }), (form, size) => {
    const input = forms('cafÃ©')[form]!;
    const stream = createRepairStream(createLineRepairer({}), { repair() {}, skipped() {} });
    const pieces = [];
    for (let at = 0; at < input.length; at += size) pieces.push(stream.write(input.subarray(at, at + size)));
    expect(Buffer.concat([...pieces, stream.end()])).toEqual(forms('café')[form]);
  });
  fc.assert(property, { seed: 1 });
});

test('the command repairs, explains, and refuses a page that it cannot undo', async () => {
  const input = 'cafÃ©\r\n';
  expect((await devsonde(['text', 'repair'], { input })).stdout).toBe('café\r\n');
  expect((await devsonde(['text', 'repair', '--explain'], { input })).stdout).toContain(
    'written as UTF-8, read as cp1252',
  );
  expect((await devsonde(['text', 'repair', '--json'], { input })).json().files[0].lines[0].text).toBe('café');
  expect((await devsonde(['text', 'repair', '--read-as', 'gbk'], { input })).code).toBe(2);
});
