// npm run bench:repair [-- --held-out] [--misses] [--lines N]
import { parseArgs } from 'node:util';
import iconv from 'iconv-lite';
import { repairMojibake } from '../../src/text/repair/repair.ts';
import { HELD_OUT, linesOf, spread, TUNING } from './catalogues.ts';

const { values } = parseArgs({
  options: { 'held-out': { type: 'boolean' }, misses: { type: 'boolean' }, lines: { type: 'string', default: '500' } },
});
const most = Number(values.lines);
const WINDOWS_AS_DOS = [
  ['cp1250', 'cp852', 'pl cs hu ro hr sk sl sq bs'],
  ['cp1251', 'cp866', 'ru uk sr bg be mk'],
  ['cp1252', 'cp850', 'de fr es pt_BR it sv da fi is ca nl nb gl eu af nn oc ast fur'],
  ['cp1252', 'cp437', 'de fr es pt_BR it sv da fi is ca nl nb gl eu af nn oc ast fur'],
] as const;

/** As Windows reads: an undefined byte becomes the control character of the same number. */
function read(bytes: Buffer, page: string) {
  return iconv.decode(bytes, page).replace(/\ufffd/g, (_, at: number) => String.fromCharCode(bytes[at]!));
}

const scores = new Map<string, { right: number; wrong: number; all: number }>();
function score(name: string, input: string, expected: string) {
  const tally = scores.get(name) ?? { right: 0, wrong: 0, all: 0 };
  scores.set(name, tally);
  const { text } = repairMojibake(input);
  tally.all++;
  if (text === expected) tally.right++;
  else if (text !== input) tally.wrong++;
  if (text !== expected && values.misses) console.log(`${name}\t${input}\t${text}`);
}

for (const language of values['held-out'] ? HELD_OUT : TUNING) {
  const lines = linesOf(language).filter((_, index) => index % 2 === 1);
  for (const line of spread(lines, most)) score('correct lines kept', line, line);
  for (const page of ['cp437', 'cp850', 'cp852', 'cp866', 'cp1252']) {
    for (const line of spread(lines, Math.ceil(most / 10)))
      score(`utf-8 read as ${page}`, read(Buffer.from(line), page), line);
  }
  for (const [windows, dos, users] of WINDOWS_AS_DOS) {
    if (!users.split(' ').includes(language)) continue;
    for (const line of spread(lines, Math.ceil(most / 4))) {
      const bytes = iconv.encode(line, windows);
      if (iconv.decode(bytes, windows) === line) score(`${windows} read as ${dos}`, read(bytes, dos), line);
    }
  }
}
if (scores.size === 0) throw new Error('No gettext catalogues were found under /usr/share/locale.');
for (const [name, { right, wrong, all }] of scores) {
  console.log(`${name.padEnd(22)} ${((100 * right) / all).toFixed(2)}% of ${all}, ${wrong} changed wrongly`);
}
