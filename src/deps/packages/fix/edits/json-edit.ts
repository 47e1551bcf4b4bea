// Splices text, because a formatter would also rewrite the lines around an edit.
import type { Node } from 'jsonc-parser';
import { splice } from '../../../changes/splice.ts';
import { jsonc } from '../../project/json.ts';

/** Of two equal keys the last counts. */
function propertyOf(object: Node, key: string | undefined): Node | undefined {
  return object.children?.findLast((property) => property.children?.[0]?.value === key);
}

const endOf = (node: Node): number => node.offset + node.length;

/** The line break and indentation before an offset; empty when something else comes first on its line. */
function leadAt(text: string, offset: number): string {
  return /\r?\n[ \t]*$/.exec(text.slice(Math.max(0, offset - 200), offset))?.[0] ?? '';
}

type Tree = string | { [key: string]: Tree };

function nest(path: readonly string[], value: string): Tree {
  return path.reduceRight<Tree>((inner, key) => ({ [key]: inner }), value);
}

function render(text: string, tree: Tree, lead: string): string {
  const unit = /\n([ \t]+)"/.exec(text)?.[1] ?? '  ';
  return lead === '' ? JSON.stringify(tree) : JSON.stringify(tree, null, unit).replaceAll('\n', lead);
}

function insert(text: string, object: Node, key: string, tree: Tree): string {
  const properties = object.children ?? [];
  const last = properties.at(-1);
  if (!last) {
    const lead = object.parent ? leadAt(text, object.parent.offset) : '\n';
    return splice(text, object.offset, endOf(object), render(text, { [key]: tree }, lead));
  }
  const lead = leadAt(text, last.offset);
  const entry = `${JSON.stringify(key)}: ${render(text, tree, lead)}`;
  // Package managers keep dependencies sorted, so a sorted block stays that way.
  const keys = properties.map((property) => String(property.children?.[0]?.value));
  const isSorted = keys.every((name, index) => index === 0 || name.localeCompare(keys[index - 1] ?? '', 'en') >= 0);
  const isDependencies = String(object.parent?.children?.[0]?.value).endsWith('ependencies');
  const next =
    isSorted && isDependencies ? properties[keys.findIndex((name) => name.localeCompare(key, 'en') > 0)] : undefined;
  return next
    ? splice(text, next.offset, next.offset, `${entry},${lead || ' '}`)
    : splice(text, endOf(last), endOf(last), `,${lead || ' '}${entry}`);
}

/** A string and an object meet as npm's overrides have it: the string goes under `"."`. */
export function setJson(text: string, path: readonly string[], value: string): string {
  let node = jsonc().parseTree(text);
  for (const [depth, key] of path.entries()) {
    if (!node) break;
    if (node.type !== 'object') {
      const own: Record<string, Tree> = node.type === 'string' ? { '.': String(node.value) } : {};
      const tree = { ...own, [key]: nest(path.slice(depth + 1), value) };
      return splice(text, node.offset, endOf(node), render(text, tree, leadAt(text, node.parent?.offset ?? 0)));
    }
    const child = propertyOf(node, key)?.children?.[1];
    if (!child) return insert(text, node, key, nest(path.slice(depth + 1), value));
    node = child;
  }
  if (!node) return text;
  return node.type === 'object'
    ? setJson(text, [...path, '.'], value)
    : splice(text, node.offset, endOf(node), JSON.stringify(value));
}

/** Removes a key, and each object that this leaves empty, except the first `keep` of the path. */
export function removeJson(text: string, path: readonly string[], keep = 0): string {
  let object = jsonc().parseTree(text);
  for (const key of path.slice(0, -1)) object = object && propertyOf(object, key)?.children?.[1];
  const property = object && propertyOf(object, path.at(-1));
  if (!object || !property) return text;
  const siblings = object.children ?? [];
  const index = siblings.indexOf(property);
  const [previous, next] = [siblings[index - 1], siblings[index + 1]];
  // An earlier key of the same name would come into force.
  if (previous) return removeJson(splice(text, endOf(previous), endOf(property), ''), path, keep);
  if (next) return splice(text, property.offset, next.offset, '');
  return path.length - 1 > keep
    ? removeJson(text, path.slice(0, -1), keep)
    : splice(text, object.offset, endOf(object), '{}');
}
