import { join } from 'node:path';
import { expect, test } from 'vitest';
import { applyChanges } from '../../../src/deps/changes/apply.ts';
import { digestOf } from '../../../src/deps/changes/file-change.ts';
import { snapshot } from '../../support/fix-project.ts';
import { scratch, writeFiles } from '../../support/scratch.ts';

function planFor(second: string) {
  const folder = scratch({ first: 'old' });
  const place = (file: string) => ({ file, path: join(folder, file) });
  const inputs = [
    { ...place('first'), sha256: digestOf(Buffer.from('old')) },
    { ...place(second), sha256: null },
  ];
  const changes = ['first', second].map((file) => ({ ...place(file), diff: '', content: Buffer.from('new') }));
  return { folder, plan: { inputs, changes } };
}

test('writes every file and leaves nothing else', () => {
  const { folder, plan } = planFor('second');
  applyChanges(plan);
  expect(snapshot(folder)).toEqual({ first: 'new', second: 'new' });
});

test.each(['first', 'second'])('refuses when %s was written in the meantime', (file) => {
  const { folder, plan } = planFor('second');
  writeFiles(folder, { [file]: 'theirs' });
  expect(() => applyChanges(plan)).toThrow(`${file} changed while`);
  expect(snapshot(folder)).toEqual({ first: 'old', [file]: 'theirs' });
});

test('writes none when one cannot be written', () => {
  const { folder, plan } = planFor('gone/second');
  expect(() => applyChanges(plan)).toThrow('gone/second');
  expect(snapshot(folder)).toEqual({ first: 'old' });
});
