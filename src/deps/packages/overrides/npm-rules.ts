import { isObject, type JsonObject, stringOf } from '../project/json.ts';
import type { Manifest } from '../project/manifest.ts';
import { splitName } from '../specifier.ts';
import type { OverrideRule } from './rule.ts';

/** The rules of an npm `overrides` object, each before those nested in it. */
export function readNpmRules(manifest: Manifest): OverrideRule[] {
  const rulesIn = (block: JsonObject, outer?: OverrideRule): OverrideRule[] =>
    Object.entries(block).flatMap(([key, content]) => {
      if (key === '.') return [];
      const [name, range] = splitName(key);
      const value = stringOf(isObject(content) ? content['.'] : content);
      const path = [...(outer?.path ?? ['overrides']), key];
      const rule: OverrideRule = {
        name,
        range: range || undefined,
        parents: outer ? [...outer.parents, { name: outer.name, range: outer.range }] : [],
        value: value === undefined ? range || '*' : value || '*',
        path,
        label: path.slice(1).join(' > '),
        location: manifest.locate(path),
        implied: value === undefined,
      };
      return [rule, ...(isObject(content) ? rulesIn(content, rule) : [])];
    });
  return isObject(manifest.json.overrides) ? rulesIn(manifest.json.overrides) : [];
}
