// Secrets in URLs and forms, and those that their shape gives away.
import { jsonSecrets } from './json-secrets.ts';
import { isOpaque, type Secret } from './mask.ts';
import type { SecretNames } from './names.ts';

/** `form` is a URL or a form on its own. In `text` and `script`, quotes and spaces end a value. */
export type Syntax = 'form' | 'text' | 'script';

const NAME = String.raw`([\w.%$[\]+\x80-\uffff-]{1,200})=`;
const IN_TEXT = /[&# \t\r\n"<>]|'(?![\w%])|\\+(?:"|u0026|[nr])/g;
const PAIRS: Readonly<Record<Syntax, { name: RegExp; end: RegExp }>> = {
  form: { name: new RegExp(`(?:^|[?&#;])${NAME}`, 'gm'), end: /[&\r\n]/g },
  text: { name: new RegExp(String.raw`(?:^|[?&#;"]|\\u0026|^data: )${NAME}`, 'gm'), end: IN_TEXT },
  script: { name: new RegExp(`(?<!&)[?&]${NAME}(?![=>])`, 'g'), end: IN_TEXT },
};
const USER_INFO = /(:\\?\/\\?\/)([^ \t\r\n/?#"<>]+)@/g;
const WEB_TOKEN = /(?<![\w-])(eyJ[\w-]{12,600}\.)[\w.-]*/g;
const MAX_NESTING = 3;

function isSecretPair(name: string, value: string, names: SecretNames): boolean {
  const secrecy = names.field(name);
  if (secrecy === 'query') return isOpaque(value) && !/\.[a-z\d]{2,4}$/.test(value.slice(-5));
  return secrecy === 'always' || (secrecy !== 'never' && !/^(true|false|[01])$/.test(value));
}

/** A value may be a whole URL or JSON document, percent-encoded. */
function nestedSecrets(value: string, names: SecretNames, depth: number): Secret[] {
  if (depth === MAX_NESTING || !/%(3d|22|40)/i.test(value)) return [];
  const offsets: number[] = [];
  const decoded = value.replace(/%[\da-f]{2}|[^]/gi, (unit, at: number) => {
    offsets.push(at);
    return unit.length === 3 ? String.fromCharCode(Number.parseInt(unit.slice(1), 16)) : unit === '+' ? ' ' : unit;
  });
  offsets.push(value.length);
  return [...urlSecrets(decoded, 'text', names, depth + 1), ...jsonSecrets(decoded, names)].map(({ start, end }) => ({
    from: 0,
    start: offsets[start]!,
    end: offsets[end]!,
  }));
}

export function urlSecrets(text: string, syntax: Syntax, names: SecretNames, depth = 0): Secret[] {
  const secrets: Secret[] = [];
  const { name, end: valueEnd } = PAIRS[syntax];
  let end = -1;
  for (const { 0: lead, 1: field, index: from } of text.includes('=') ? text.matchAll(name) : []) {
    const start = from + lead.length;
    // A pair inside another's value ends where that one does.
    const inner = start <= end;
    valueEnd.lastIndex = start;
    if (!inner) end = valueEnd.exec(text)?.index ?? text.length;
    const value = text.slice(start, end);
    if (isSecretPair(field!, value, names)) secrets.push({ from, start, end });
    else if (!inner) {
      for (const nested of nestedSecrets(value, names, depth)) {
        secrets.push({ from, start: start + nested.start, end: start + nested.end });
      }
    }
  }
  for (const { 1: slashes, 2: userInfo = '', index: from } of text.matchAll(USER_INFO)) {
    // A user name with no password is how tokens are put into URLs.
    const colon = userInfo.indexOf(':');
    const start = from + slashes!.length;
    secrets.push({
      from,
      start: start + (colon === userInfo.length - 1 ? 0 : colon + 1),
      end: start + userInfo.length,
    });
  }
  for (const { 0: token, 1: header, index: from } of text.matchAll(WEB_TOKEN)) {
    secrets.push({ from, start: from + header!.length, end: from + token.length });
  }
  return secrets;
}
