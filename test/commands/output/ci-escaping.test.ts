import fc from 'fast-check';
import { marked, type Token } from 'marked';
import { expect, test } from 'vitest';
import { renderAnnotations } from '../../../commands/output/ci/annotations.ts';
import { renderMarkdown } from '../../../commands/output/ci/markdown.ts';
import type { CiReport } from '../../../commands/output/ci/report.ts';
import { printable } from '../../../src/text/printable.ts';

const SYNTAX =
  '` ``` ~~~ * _ ~ # > - 1. 1) | \\ [a](b) ![ <b> <!-- &amp; @a #1 :x: $ www.a.com http://a.com a@b.co'.split(' ');
const COMMANDS = [
  '::',
  '::error::',
  '##[error]',
  '%',
  '%0A',
  '%25',
  ',',
  '=',
  '\n',
  '\r',
  '\x1b[2J',
  '\u2028',
  '\u00a0',
];
const outside = fc
  .array(
    fc.oneof(
      fc.constantFrom(...SYNTAX, ...COMMANDS),
      fc.constantFrom(' ', 'a', '.'),
      fc.string({ unit: 'grapheme', maxLength: 2 }),
    ),
    { minLength: 1 },
  )
  .map((parts) => parts.join(''))
  .filter((text) => text.trim() !== '');
const settings = { seed: 1, numRuns: 1500 };
const same = (file: string) => file;

function reportOf(text: string): CiReport {
  const fixes = [{ summary: text, risk: 'low' as const, verified: false, command: text }];
  const words = { subject: text, message: text, details: [text], location: { file: text, line: 2 } };
  return {
    findings: [{ code: 'peer-conflict', severity: 'error', ...words, evidence: {}, fixes }],
    notes: [text],
    unchecked: [text],
    lead: printable(text),
  };
}

test('outside text comes back from an annotation as it went in, and starts no command', () => {
  fc.assert(
    fc.property(outside, (text) => {
      const lines = renderAnnotations(reportOf(text), same).split(/[\r\n]/);
      expect(lines.slice(3)).toEqual(['1 error, 0 warnings.', '']);
      const commands = lines.slice(0, 3).map((line) => {
        const [, name, properties, data] = /^::(\w+) (.*?)::(.*)$/.exec(line)!;
        return [name, properties!.split(',').map(decodeURIComponent), decodeURIComponent(data!)];
      });
      const shown = printable(text);
      expect(commands).toEqual([
        ['notice', ['title=Not checked'], `Not checked: ${shown}`],
        ['notice', ['title=devsonde'], shown],
        [
          'error',
          [`file=${shown}`, 'line=2', `title=peer-conflict ${shown}`],
          `${shown}\n  ${shown}\nFix: ${shown}\n    ${shown}`,
        ],
      ]);
    }),
    settings,
  );
});

function parse(markdown: string) {
  const structure: string[] = [];
  let [text, prose] = ['', ''];
  void marked.walkTokens(marked.lexer(markdown), (token: Token) => {
    if (!['text', 'codespan', 'space'].includes(token.type)) structure.push(token.type);
    if (!['text', 'codespan', 'code'].includes(token.type) || ('tokens' in token && token.tokens)) return;
    text += token['text'];
    if (token.type === 'text') prose += `${token.raw}\n`;
  });
  return { structure, text, prose };
}

test('outside text adds no structure, link or mention to Markdown, and none of it is lost', () => {
  const model = parse(renderMarkdown(reportOf('WORD'), same));
  const visible = (text: string) => text.replace(/[`\s]/g, '');
  fc.assert(
    fc.property(outside, (text) => {
      const parsed = parse(renderMarkdown(reportOf(text), same));
      expect(parsed.structure).toEqual(model.structure);
      expect(parsed.prose).not.toMatch(/[@#$&<]|:\w+:/);
      expect(visible(parsed.text)).toBe(visible(model.text.replaceAll('WORD', () => printable(text))));
    }),
    settings,
  );
});

test('Markdown fits a pull request comment, and says what it left out', () => {
  const report = reportOf('word');
  const markdown = renderMarkdown({ ...report, findings: Array(2000).fill(report.findings[0]) }, same);
  expect(markdown.length).toBeLessThan(65_536);
  expect(markdown).toContain(`No room for ${2000 - markdown.match(/^### /gm)!.length} more findings.`);
});
