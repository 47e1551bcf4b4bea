import { type JsonObject, objectOf, stringOf } from '../../project/json.ts';

/**
 * What a `catalog:` specifier stands for in pnpm-workspace.yaml, or in the lockfile's copy of it.
 * Undefined for an absent entry. Any other specifier stands for itself.
 */
export function throughCatalog(source: JsonObject | undefined, name: string, specifier: string): string | undefined {
  if (!specifier.startsWith('catalog:')) return specifier;
  const title = specifier.slice('catalog:'.length).trim() || 'default';
  const catalog = objectOf(source?.catalogs)[title] ?? (title === 'default' ? source?.catalog : undefined);
  const entry = objectOf(catalog)[name];
  return stringOf(entry) ?? stringOf(objectOf(entry).specifier);
}
