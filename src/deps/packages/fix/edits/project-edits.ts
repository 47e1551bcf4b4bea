// Where in a project's files a range or an override is written.
import { posix } from 'node:path';
import type { Edge, Graph } from '../../graph.ts';
import type { OverrideRule, Redirect } from '../../overrides/rule.ts';
import { objectOf } from '../../project/json.ts';
import { FIELD_OF, type Manifest } from '../../project/manifest.ts';
import { splitName } from '../../specifier.ts';
import type { Edit } from '../candidate.ts';

export function manifestFile({ folder }: Pick<Manifest, 'folder'>): string {
  return posix.join(folder, 'package.json');
}

export interface RangePlace extends Pick<Edit, 'file' | 'path'> {
  /** What stands there now. */
  specifier: string;
}

/** A workspace's own range for a dependency: in its manifest, or in the catalog that the manifest points to. */
export function placeOfRange({ project }: Graph, manifest: Manifest, name: string): RangePlace | undefined {
  const declaration = manifest.dependencies.get(name);
  if (!declaration) return undefined;
  const { kind, specifier } = declaration;
  if (!specifier.startsWith('catalog:'))
    return { file: manifestFile(manifest), path: [FIELD_OF[kind], name], specifier };
  const catalog = specifier.slice('catalog:'.length) || 'default';
  const paths = [...(catalog === 'default' ? [['catalog', name]] : []), ['catalogs', catalog, name]];
  const { json } = project.manifests[0];
  const homes = [
    { file: 'pnpm-workspace.yaml', lead: [], content: project.workspaceFile?.settings },
    { file: 'package.json', lead: ['workspaces'], content: json.workspaces },
    { file: 'package.json', lead: [], content: json },
  ];
  for (const { file, lead, content } of homes) {
    for (const path of paths) {
      const found = path.reduce<unknown>((node, key) => objectOf(node)[key], content);
      if (typeof found === 'string') return { file, path: [...lead, ...path], specifier: found };
    }
  }
  return undefined;
}

/** Another range in a specifier's place, keeping its alias. */
export function withRange(specifier: string, range: string): string {
  return specifier.startsWith('npm:') && specifier.includes('@')
    ? `npm:${splitName(specifier.slice(4))[0]}@${range}`
    : range;
}

/** A version with the `^` or `~` that a specifier has. */
export function inStyleOf(specifier: string, version: string): string {
  return withRange(specifier, `${/(?:^|@)([\^~])\d[^|]*$/.exec(specifier)?.[1] ?? ''}${version}`);
}

export function ruleEdit({ block, path }: OverrideRule, value?: string): Edit {
  return { file: block.field === 'pnpm-workspace.yaml' ? block.field : manifestFile(block), path, value };
}

/** Sets a workspace's range, and with it an override that would otherwise hold the old one in place. */
export function rangeEdits({ file, path }: RangePlace, { rule }: Pick<Edge, 'rule'>, value: string): Edit[] {
  const isHeld = rule && !rule.implied && !/^(?:\$|catalog:)/.test(rule.value);
  return [{ file, path, value }, ...(isHeld ? [ruleEdit(rule, value)] : [])];
}

/** Undefined when the manager cannot express one of them. */
export function redirectEdits({ manager }: Graph, redirects: readonly Redirect[]): Edit[] | undefined {
  const edits = redirects.flatMap((redirect) => {
    const keys = manager.spell(redirect);
    return keys ? [{ file: manager.home.file, path: [...manager.home.path, ...keys], value: redirect.value }] : [];
  });
  return edits.length === redirects.length ? edits : undefined;
}
