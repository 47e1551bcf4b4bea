import { readdirSync } from 'node:fs';
import { diffLines } from 'diff';
import { describe, expect, it } from 'vitest';
import { readConfig } from '../../src/deps/dotnet/config/parse-config.ts';
import { ensureRedirect } from '../../src/deps/dotnet/fix/edit-redirects.ts';
import { corpus, corpusPath } from '../support/corpus.ts';

const configs = () =>
  readdirSync(corpusPath('configs'))
    .filter((name) => name.endsWith('.config'))
    .map((name) => readConfig(corpusPath('configs', name), name));

describe.skipIf(!corpus)('real .NET configs', () => {
  it('parse with all their redirects', () => {
    expect(configs()).toHaveLength(6);
    expect(configs().flatMap(({ redirects }) => redirects)).toHaveLength(82);
  });

  it('change only in the lines of the entry that is edited or added', () => {
    for (const config of configs()) {
      const changed = (name: string, publicKeyToken: string, culture: string, version: string) => {
        const wanted = { name, publicKeyToken, culture, versions: [version], newVersion: '99.0.0.0' };
        const after = ensureRedirect(config, wanted, 'mend', () => true)!;
        return diffLines(config.source.text, after.source.text).filter(({ added, removed }) => added || removed);
      };
      expect(changed('New', '0123456789abcdef', 'neutral', '1.0.0.0')).toMatchObject([{ added: true, count: 4 }]);
      for (const { identity, range, start, end } of config.redirects) {
        expect(changed(identity.name, identity.publicKeyToken!, identity.culture, range!.high)).toMatchObject([
          { removed: true, count: 1, value: expect.stringContaining(config.source.text.slice(start, end)) },
          { added: true, count: 1, value: expect.stringContaining('newVersion="99.0.0.0"') },
        ]);
      }
    }
  });
});
