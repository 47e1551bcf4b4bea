// Content types are often wrong (curl -d labels JSON as a form), so every body is searched for every syntax.
import { maskHeaderValue } from './secrets.ts';
import { jsonSecrets } from './json-secrets.ts';
import type { Secret } from './mask.ts';
import type { SecretNames } from './names.ts';
import { type Syntax, urlSecrets } from './url-secrets.ts';

export interface BodyKind {
  syntax: Syntax;
  /** What ends a part of a multipart body. */
  delimiter: string;
}

const HEADER_LINE = /^([ \t]{0,40}([\w-]{1,100})[ \t]?:[ \t]*)([^\r\n]*)/gm;
const ELEMENT = /<(?:[\w-]{1,40}:)?([\w-]{1,100})(?: [^<>]{0,400})?(?<!\/)>(?:<!\[CDATA\[)?/g;
const PART =
  /^content-disposition:[^\r\n]{0,200}?[; ]name=(?:"([^"\r\n]{1,200})"|([^;"\r\n]{1,200}))[^\r\n]{0,400}\r?\n(?:[^\r\n]{1,400}\r?\n){0,8}\r?\n/gim;

/** `opening` is the start of the body. */
export function bodyKind(contentType: string, opening: string): BodyKind {
  const boundary = /boundary=(?:"([^"]+)"|([^;\s]+))/i.exec(contentType);
  const isForm = /x-www-form-urlencoded/i.test(contentType) && !/^(\xef\xbb\xbf)?\s*[{[<]/.test(opening);
  return {
    syntax: isForm ? 'form' : /(java|ecma)script|css/i.test(contentType) ? 'script' : 'text',
    delimiter: `\n--${boundary?.[1] ?? boundary?.[2] ?? ''}`,
  };
}

/** Values that run from a match of `opener`, which captures a name, to the next `closer`. */
function enclosedSecrets(text: string, opener: RegExp, closer: string, names: SecretNames): Secret[] {
  const secrets: Secret[] = [];
  let end = 0;
  for (const match of text.matchAll(opener)) {
    const secrecy = names.field(match[1] ?? match[2]!);
    if (match.index < end || (secrecy !== 'always' && secrecy !== 'scalar')) continue;
    const start = match.index + match[0].length;
    end = text.indexOf(closer, start);
    if (end === -1) end = text.length;
    secrets.push({ from: match.index, start, end });
  }
  return secrets;
}

/** An echoed request, YAML, or a message that could not be parsed. */
function headerLineSecrets(text: string, names: SecretNames): Secret[] {
  const secrets: Secret[] = [];
  for (const { 0: line, 1: lead = '', 2: name = '', 3: value = '', index: from } of text.matchAll(HEADER_LINE)) {
    // On its own, "Key: ..." or "Session: ..." is more often prose than a header.
    if (!names.header(name) || /^(key|session|signature|assertion|authentication)$/i.test(name)) continue;
    secrets.push({
      from,
      start: from + lead.length,
      end: from + line.length,
      mask: maskHeaderValue(name, value, names),
    });
  }
  return secrets;
}

export function bodySecrets(text: string, { syntax, delimiter }: BodyKind, names: SecretNames): Secret[] {
  if (!names.mayOccurIn(text)) return [];
  return [
    ...(syntax === 'script' ? [] : headerLineSecrets(text, names)),
    ...jsonSecrets(text, names),
    ...urlSecrets(text, syntax, names),
    ...enclosedSecrets(text, PART, delimiter, names),
    ...(syntax === 'script' ? [] : enclosedSecrets(text, ELEMENT, '<', names)),
  ];
}
