// Splices text at the parser's offsets, so that comments, quotes and spacing elsewhere stay as they are.
import { createRequire } from 'node:module';
import type * as Yaml from 'yaml';

type Pair = Yaml.Pair<Yaml.ParsedNode, Yaml.ParsedNode | null>;

const yaml = (): typeof Yaml => createRequire(import.meta.url)('yaml') as typeof Yaml;

function scalar(text: string, like?: string): string {
  if (like?.startsWith('"')) return JSON.stringify(text);
  if (like?.startsWith("'")) return `'${text.replaceAll("'", "''")}'`;
  return yaml().stringify(text, { singleQuote: true, lineWidth: 0, blockQuote: false }).trimEnd();
}

/** The pairs along a path, as far as it exists. Undefined when it passes through a `{ }` map, which has no lines to splice. */
function pairsAlong(document: Yaml.Document.Parsed, path: readonly string[]): Pair[] | undefined {
  const pairs: Pair[] = [];
  let node = document.contents;
  for (const key of path) {
    if (!yaml().isMap(node)) break;
    if (node.flow) return undefined;
    const pair = node.items.find((item) => yaml().isScalar(item.key) && item.key.source === key);
    if (!pair) break;
    pairs.push(pair);
    node = pair.value;
  }
  return pairs;
}

const lineStart = (text: string, offset: number): number => text.lastIndexOf('\n', offset - 1) + 1;

/** Just past the line on which a pair's last value ends. */
function endOf(text: string, { key, value }: Pair): number {
  const last = yaml().isMap(value) && !value.flow ? (value.items.at(-1) as Pair | undefined) : undefined;
  if (last) return endOf(text, last);
  const end = value && value.range[1] > value.range[0] ? value.range[1] : key.range[1];
  return text.indexOf('\n', end - 1) + 1 || text.length;
}

export function setYaml(text: string, path: readonly string[], value: string): string {
  const eol = text.includes('\r\n') ? '\r\n' : '\n';
  const document = yaml().parseDocument(text);
  const pairs = pairsAlong(document, path);
  if (!pairs) {
    document.setIn(path, value);
    return document.toString({ lineWidth: 0 }).replaceAll('\n', eol);
  }
  const parent = pairs.at(-1);
  if (parent?.value && pairs.length === path.length) {
    const [start, end] = parent.value.range;
    return text.slice(0, start) + scalar(value, text.slice(start, end)) + text.slice(end);
  }
  const unit = /^( +)[^\s#]/m.exec(text)?.[1] ?? '  ';
  const indentOf = ({ key }: Pair): string => ' '.repeat(key.range[0] - lineStart(text, key.range[0]));
  const sibling = yaml().isMap(parent?.value) ? (parent.value.items[0] as Pair | undefined) : undefined;
  const indent = sibling ? indentOf(sibling) : parent ? indentOf(parent) + unit : '';
  const lines = path.slice(pairs.length).map((key, depth) => `${indent}${unit.repeat(depth)}${scalar(key)}:`);
  const at = parent ? endOf(text, parent) : text.length;
  const head = text.slice(0, at);
  return `${head}${head === '' || head.endsWith('\n') ? '' : eol}${lines.join(eol)} ${scalar(value)}${eol}${text.slice(at)}`;
}

/** Removes a key, and each map that this leaves empty, except the first `keep` of the path. */
export function removeYaml(text: string, path: readonly string[], keep = 0): string {
  const document = yaml().parseDocument(text);
  const pairs = pairsAlong(document, path);
  if (!pairs) {
    document.deleteIn(path);
    return document.toString({ lineWidth: 0 }).replaceAll('\n', text.includes('\r\n') ? '\r\n' : '\n');
  }
  const pair = pairs[path.length - 1];
  if (!pair) return text;
  const holder = pairs.at(-2)?.value;
  if (path.length - 1 > keep && yaml().isMap(holder) && holder.items.length === 1)
    return removeYaml(text, path.slice(0, -1), keep);
  return text.slice(0, lineStart(text, pair.key.range[0])) + text.slice(endOf(text, pair));
}
