import { splice } from '../../changes/splice.ts';
import type { Element, Place } from '../config/xml.ts';

/** Markup to insert, a line to a string. A nested list is indented one step further. */
export type Lines = readonly (string | Lines)[];

/** Only ASCII comes out, so the value suits a file in any encoding. */
export function escapeValue(value: string): string {
  return value.replace(/[^ -~]|[&<>"']/gu, (character) => `&#${character.codePointAt(0)};`);
}

function lineEndOf(text: string): string {
  return /\r\n?|\n/.exec(text)?.[0] ?? '\r\n';
}

function blanksBefore(text: string, offset: number): number {
  let start = offset;
  while (text[start - 1] === ' ' || text[start - 1] === '\t') start -= 1;
  return start;
}

/** Undefined when something else stands before `offset` on its line. */
function indentAt(text: string, offset: number): string | undefined {
  const start = blanksBefore(text, offset);
  return start === 0 || /[\r\n]/.test(text.charAt(start - 1)) ? text.slice(start, offset) : undefined;
}

function indentStep(text: string, element: Element | undefined): string {
  if (!element) return '  ';
  const [outer, inner] = [element, element.children[0]].map((each) => each && indentAt(text, each.start));
  const isDeeper = outer !== undefined && inner?.startsWith(outer) && inner !== outer;
  return isDeeper && inner ? inner.slice(outer.length) : indentStep(text, element.parent);
}

function indented(lines: Lines, indent: string, step: string): string[] {
  return lines.flatMap((line) => (typeof line === 'string' ? indent + line : indented(line, indent + step, step)));
}

/** The parser gives no offsets inside a tag. The text is known to be well-formed. */
function attributeSpans(text: string, { start, tag }: Element) {
  const pattern = /[ \t\r\n]+([^ \t\r\n=/>]+)[ \t\r\n]*=[ \t\r\n]*("[^"]*"|'[^']*')/y;
  pattern.lastIndex = start + 1 + tag.length;
  const spans: { name: string; start: number; value: number; end: number }[] = [];
  for (let match = pattern.exec(text); match; match = pattern.exec(text)) {
    const [, name = '', quoted = ''] = match;
    spans.push({ name, start: match.index, value: pattern.lastIndex - quoted.length, end: pattern.lastIndex });
  }
  return spans;
}

/** An undefined value removes the attribute. */
export function setAttribute(text: string, element: Element, name: string, value: string | undefined): string {
  const spans = attributeSpans(text, element);
  const span = spans.find((each) => each.name === name);
  if (value === undefined) return span ? splice(text, span.start, span.end, '') : text;
  if (span) return splice(text, span.value + 1, span.end - 1, escapeValue(value));
  const last = spans.at(-1);
  const quote = last ? text.charAt(last.value) : '"';
  const at = last?.end ?? element.start + 1 + element.tag.length;
  return splice(text, at, at, ` ${name}=${quote}${escapeValue(value)}${quote}`);
}

export function renameAttribute(text: string, element: Element, from: string, to: string): string {
  const span = attributeSpans(text, element).find(({ name }) => name === from);
  if (!span) return text;
  const at = text.indexOf(from, span.start);
  return splice(text, at, at + from.length, to);
}

const isSelfClosing = (text: string, { end }: Element): boolean => text[end - 2] === '/';
const endTagOf = (text: string, { end }: Element): number => text.lastIndexOf('</', end - 1);

export function renameElement(text: string, element: Element, name: string): string {
  const skip = element.tag.length - element.name.length;
  const names = [...(isSelfClosing(text, element) ? [] : [endTagOf(text, element) + 2]), element.start + 1];
  return names.reduce((result, at) => splice(result, at + skip, at + element.tag.length, name), text);
}

/** `outdent` puts the lines at the level of the sibling's parent. */
export function insertBefore(text: string, sibling: Element, lines: Lines, outdent = false): string {
  const own = indentAt(text, sibling.start);
  if (own === undefined) return splice(text, sibling.start, sibling.start, indented(lines, '', '').join(''));
  const indent = (outdent && sibling.parent ? indentAt(text, sibling.parent.start) : undefined) ?? own;
  const at = sibling.start - own.length;
  return splice(text, at, at, [...indented(lines, indent, indentStep(text, sibling)), ''].join(lineEndOf(text)));
}

export function appendChild(text: string, parent: Element, lines: Lines): string {
  const [lineEnd, step] = [lineEndOf(text), indentStep(text, parent)];
  const outer = indentAt(text, parent.start);
  const last = parent.children.at(-1);
  const indent = (last && indentAt(text, last.start)) ?? (outer ?? '') + step;
  const body = [...indented(lines, indent, step), ''].join(lineEnd);
  const inline = outer === undefined ? indented(lines, '', '').join('') : lineEnd + body + outer;
  if (isSelfClosing(text, parent)) {
    return splice(text, blanksBefore(text, parent.end - 2), parent.end, `>${inline}</${parent.tag}>`);
  }
  const close = endTagOf(text, parent);
  const own = indentAt(text, close);
  const at = close - (own?.length ?? 0);
  return splice(text, at, at, own === undefined ? inline : body);
}

/** Its lines go with it when nothing else stands on them. */
export function removeElement(text: string, { start, end }: Place): string {
  const indent = indentAt(text, start);
  const rest = /^[ \t]*(\r\n?|\n)/.exec(text.slice(end))?.[0];
  return indent !== undefined && rest
    ? splice(text, start - indent.length, end + rest.length, '')
    : splice(text, start, end, '');
}
