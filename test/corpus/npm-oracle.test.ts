import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { corpus, corpusPath } from '../support/corpus.ts';
import { arboristBadEdges, ourBadEdges } from '../support/npm-project.ts';

const projects = (corpus ? readdirSync(corpusPath('lockfiles')) : []).filter((name) => {
  const lock = corpusPath('lockfiles', name, 'package-lock.json');
  return existsSync(lock) && JSON.parse(readFileSync(lock, 'utf8')).lockfileVersion >= 2;
});

describe.skipIf(!corpus)('public npm projects', () => {
  test('there are some', () => expect(projects).not.toEqual([]));

  test.each(projects)('%s has the bad edges that arborist finds', async (name) => {
    const path = corpusPath('lockfiles', name);
    expect(await ourBadEdges(path)).toEqual(await arboristBadEdges(path));
  });
});
