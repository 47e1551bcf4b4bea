// Searches for keys instead of parsing, so that JSON is masked when it is cut off, in lines or events, inside a page,
// or quoted inside other JSON.
import { isOpaque, type Secret } from './mask.ts';
import type { SecretNames } from './names.ts';

const KEY =
  /"((?:[^"\\\r\n]|\\{1,8}[u/]){1,200})(\\{0,7})"(?:[ \t\r\n]|\\+[nrt]){0,400}:(?:[ \t\r\n]|\\+[nrt]|(?<=\n)data:){0,400}/g;
const NAMED_VALUE = /\\*"([^"\\\r\n]{1,100})\\*"\s{0,99},\s{0,99}\\*"value\\*"\s{0,9}:\s{0,9}/iy;
const NUMBER = /-?\d[\d.eE+-]*/y;
const BEFORE_COLON = /[ \t\r\n]*:/y;

function matchAt(pattern: RegExp, text: string, at: number): RegExpExecArray | null {
  pattern.lastIndex = at;
  return pattern.exec(text);
}

/** `quote` is `"` with the backslashes that it has at this depth of quoting. */
function stringEnd(text: string, start: number, quote: string): number {
  for (let at = text.indexOf('"', start); at !== -1; at = text.indexOf('"', at + 1)) {
    let slashes = 0;
    while (text[at - slashes - 1] === '\\') slashes++;
    if (slashes % (2 * quote.length) === quote.length - 1) return at - quote.length + 1;
  }
  return text.length;
}

/** Adds every string and number of the value at `at`, and returns where the value ends. */
function addValue(secrets: Secret[], text: string, from: number, at: number, quote: string): number {
  let depth = 0;
  do {
    const number = matchAt(NUMBER, text, at)?.[0];
    if (number) {
      const mask =
        quote === '"' && number.length > 1 ? `"${'*'.repeat(number.length - 2)}"` : '0'.repeat(number.length);
      secrets.push({ from, start: at, end: at + number.length, mask });
      at += number.length;
    } else if (text.startsWith(quote, at)) {
      const start = at + quote.length;
      const end = stringEnd(text, start, quote);
      at = end + quote.length;
      if (depth === 0 || !matchAt(BEFORE_COLON, text, at)) secrets.push({ from, start, end });
    } else {
      const character = text[at++];
      if (character === '{' || character === '[') depth++;
      else if (character === '}' || character === ']') depth--;
    }
  } while (depth > 0 && at < text.length);
  // An empty mark at the end tells a stream how far the key reaches.
  const end = Math.min(at, text.length);
  secrets.push({ from, start: end, end });
  return end;
}

export function jsonSecrets(text: string, names: SecretNames): Secret[] {
  const secrets: Secret[] = [];
  let covered = 0;
  for (const match of text.matchAll(KEY)) {
    if (match.index < covered) continue;
    const quote = `${match[2]}"`;
    let at = match.index + match[0].length;
    let secrecy = names.field(match[1]!);
    // Lists of headers and of environment variables are written as {"name": ..., "value": ...}.
    const pair = /^(name|key)$/i.test(match[1]!) ? matchAt(NAMED_VALUE, text, at) : null;
    if (pair && secrecy !== 'always') {
      secrecy = names.field(pair[1]!);
      at += pair[0].length;
    }
    if (secrecy === 'never' || secrecy === 'query' || (secrecy !== 'always' && text[at] === '{')) continue;
    if (secrecy === 'opaque') {
      const start = at + quote.length;
      if (!text.startsWith(quote, at) || !isOpaque(text.slice(start, start + 16).split('"')[0]!)) continue;
    }
    covered = addValue(secrets, text, match.index, at, quote);
  }
  return secrets;
}
