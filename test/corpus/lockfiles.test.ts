import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { checkDependencies } from '../../src/deps/index.ts';
import { corpus, corpusPath } from '../support/corpus.ts';

const rows = corpus ? readFileSync(corpusPath('lockfiles/SOURCES.tsv'), 'utf8').trim().split('\n').slice(1) : [];
const projects = rows
  .map((row) => row.split('\t'))
  .map((cells) => ({ name: cells[0]!, format: cells[5]!, count: Number(cells[6]) }));

describe.skipIf(!corpus)('public projects', () => {
  test('there are some', () => expect(projects).not.toEqual([]));

  test.each(projects)('$name is read whole', async ({ name, format, count }) => {
    const path = corpusPath('lockfiles', name);
    // The list counts a yarn 1 lockfile's distinct downloads, and devsonde its entries: an alias repeats a download.
    const downloads = format.startsWith('yarn classic')
      ? readFileSync(`${path}/yarn.lock`, 'utf8').match(/^ {2}resolved .*/gm)!
      : [];
    const repeats = downloads.length - new Set(downloads).size;
    expect((await checkDependencies(path)).project.packages).toBe(count + repeats);
  });
});
