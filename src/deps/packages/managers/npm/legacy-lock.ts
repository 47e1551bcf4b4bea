import { isObject, type JsonObject, objectOf, stringOf } from '../../project/json.ts';
import { splitName } from '../../specifier.ts';

/** Rewrites the nested `dependencies` of a version 1 lockfile as the `packages` of later ones. */
export function flattenLegacyLock(dependencies: unknown): JsonObject {
  const entries: JsonObject = {};
  const pending: [prefix: string, dependencies: unknown][] = [['', dependencies]];
  for (const [prefix, level] of pending) {
    for (const [name, entry] of Object.entries(objectOf(level))) {
      if (!isObject(entry)) continue;
      const path = `${prefix}node_modules/${name}`;
      // The `version` field also holds an alias, a folder or an address.
      const source = stringOf(entry.version) ?? '';
      const common = { dependencies: entry.requires, inBundle: entry.bundled };
      let home = path;
      if (source.startsWith('npm:')) {
        const [realName, version] = splitName(source.slice(4));
        entries[path] = { ...common, name: realName, version };
      } else if (source.startsWith('file:') && !/\.(?:tgz|tar(?:\.gz)?)$/.test(source)) {
        home = source.slice(5);
        entries[path] = { link: true, resolved: home };
        entries[home] = { ...common, name };
      } else if (/[:/]/.test(source)) entries[path] = { ...common, resolved: source };
      else entries[path] = { ...common, version: source, resolved: entry.resolved };
      pending.push([`${home}/`, entry.dependencies]);
    }
  }
  return entries;
}
