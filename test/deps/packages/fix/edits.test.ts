import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { parse, stringify } from 'yaml';
import { removeJson, setJson } from '../../../../src/deps/packages/fix/edits/json-edit.ts';
import { removeYaml, setYaml } from '../../../../src/deps/packages/fix/edits/yaml-edit.ts';

const key = fc.constantFrom('a', 'b', '@scope/c', 'd>e', 'f@^1 || 2', '1', 'true', 'é"');
const value = fc.constantFrom('1.0.0', '1.0', '^2', '>=1 <2', '*', '-', '$a', 'npm:@a/b@1', "it's", 'a, b # c');
const block = fc.dictionary(key, value, { minKeys: 1, maxKeys: 4, noNullPrototype: true });
const eols = fc.constantFrom('\n', '\r\n');
const settings = { seed: 4, numRuns: 300 };

/** What is left of two texts without their common start and end. */
function difference(before: string, after: string) {
  let [start, end] = [0, 0];
  const most = Math.min(before.length, after.length);
  while (start < most && before[start] === after[start]) start++;
  while (end < most - start && before.at(-1 - end) === after.at(-1 - end)) end++;
  return { removed: before.slice(start, before.length - end), added: after.slice(start, after.length - end) };
}

function without(entries: object, name: string) {
  const rest = Object.entries(entries).filter(([other]) => other !== name);
  return rest.length > 0 ? Object.fromEntries(rest) : undefined;
}

describe('JSON', () => {
  const layouts = fc.record({ indent: fc.constantFrom('\t', '  ', '    '), eol: eols, last: fc.boolean() });
  const print = (json: object, { indent, eol, last }) =>
    (JSON.stringify(json, null, indent) + (last ? '\n' : '')).replaceAll('\n', eol);
  // JavaScript would move a key that is a number to the front.
  const name = key.filter((text) => text !== '1');

  test('an edit gives the text that printing the edited value would', () => {
    const property = fc.property(fc.option(block), name, value, layouts, (overrides, name, text, layout) => {
      const json = { name: 'app', ...(overrides && { overrides }), files: ['x'] };
      const [before, path] = [print(json, layout), ['overrides', name]];
      expect(setJson(before, path, text)).toBe(print({ ...json, overrides: { ...overrides, [name]: text } }, layout));
      expect(removeJson(before, path)).toBe(print({ ...json, overrides: without(overrides ?? {}, name) }, layout));
    });
    fc.assert(property, settings);
  });

  test('one line stays one line', () => {
    const property = fc.property(block, name, value, (overrides, name, text) => {
      const before = JSON.stringify({ overrides });
      const after = setJson(before, ['overrides', name], text);
      expect(JSON.parse(after)).toEqual({ overrides: { ...overrides, [name]: text } });
      expect(after).not.toContain('\n');
      if (!(name in overrides)) expect(removeJson(after, ['overrides', name])).toBe(before);
    });
    fc.assert(property, settings);
  });

  test('a rule and the rules below it share a key', () => {
    const nested = setJson('{"o":{"a":"1"}}', ['o', 'a', 'b'], '2');
    expect(JSON.parse(setJson(nested, ['o', 'a'], '3'))).toEqual({ o: { a: { '.': '3', b: '2' } } });
  });

  test('a key that is there twice is removed twice, or the first would come into force', () => {
    expect(removeJson('{"o":{"a":"1","b":"2","a":"3"}}', ['o', 'a'])).toBe('{"o":{"b":"2"}}');
  });
});

describe('YAML', () => {
  const layouts = fc.record({
    indent: fc.constantFrom(2, 4),
    collectionStyle: fc.constantFrom('block' as const, 'flow' as const),
    eol: eols,
    tail: fc.constantFrom('', '\n', '  # why\n\n# more\nother:   [ x,y ]\n'),
  });
  function print(overrides: object | null, { indent, collectionStyle, eol, tail }) {
    const body = overrides ? stringify(overrides, { collectionStyle, lineWidth: 0 }).trimEnd() : '';
    const lead = collectionStyle === 'flow' ? ' ' : '\n';
    const rules = overrides ? `\noverrides:${(lead + body).replaceAll('\n', `\n${' '.repeat(indent)}`)}` : '';
    return `# top\npackages:\n${' '.repeat(indent)}-   "a/*"${rules}${tail}`.replaceAll('\n', eol);
  }

  test('setting changes one value and nothing else', () => {
    const property = fc.property(fc.option(block), key, value, layouts, (overrides, name, text, layout) => {
      const before = print(overrides, layout);
      const after = setYaml(before, ['overrides', name], text);
      expect(parse(after)).toEqual({ ...parse(before), overrides: { ...overrides, [name]: text } });
      const old = overrides?.[name];
      expect(difference(before, after).removed.length).toBeLessThanOrEqual(old ? old.length + 2 : 0);
      expect(after.replaceAll(layout.eol, '')).not.toMatch(/[\r\n]/);
    });
    fc.assert(property, settings);
  });

  test('removing takes one key and adds nothing', () => {
    const property = fc.property(block, key, layouts, (overrides, name, layout) => {
      const before = print(overrides, layout);
      const after = removeYaml(before, ['overrides', name]);
      expect(parse(after)).toEqual({ ...parse(before), overrides: without(overrides, name) });
      expect(difference(before, after).added).toBe('');
    });
    fc.assert(property, settings);
  });

  test.each(['', 'overrides:\n', 'overrides: # none\n', 'overrides: {}\n', 'overrides: ~\n', 'overrides:\n  a:\n'])(
    'sets a key in %j',
    (before) => expect(parse(setYaml(before, ['overrides', 'a'], '1'))).toEqual({ overrides: { a: '1' } }),
  );
});
