import { jsonSecrets } from './json-secrets.ts';
import { applyMasks, stars } from './mask.ts';
import { type SecretNames, secretNames } from './names.ts';
import { type Syntax, urlSecrets } from './url-secrets.ts';

// A first word that is not a known scheme may be part of the secret.
const SCHEME = /^(basic|bearer|digest|negotiate|ntlm|token|dpop|oauth|apikey|aws4-hmac-sha256)[ \t]+/i;

/** Masks a URL (`form`), or a line that may quote URLs and JSON (`text`). */
export function maskLine(line: string, syntax: Syntax, names: SecretNames): string {
  if (!names.mayOccurIn(line)) return line;
  return applyMasks(line, [...urlSecrets(line, syntax, names), ...jsonSecrets(line, names)]);
}

/** For a message that quotes a URL. Token-like fields are masked along with the password. */
export function maskUrlPasswords(text: string): string {
  return maskLine(text, 'text', secretNames({}));
}

function maskCookie(pair: string): string {
  const shown = pair.indexOf('=') + 1;
  // Base64 ends in =, so a bare token would otherwise pass for a name with no value.
  return /^=+$/.test(pair.slice(shown)) ? stars(pair) : pair.slice(0, shown) + stars(pair.slice(shown));
}

export function maskHeaderValue(rawName: string, value: string, names: SecretNames = secretNames({})): string {
  const name = rawName.trim().toLowerCase();
  if (name === 'cookie') return value.replace(/[^;]+/g, maskCookie);
  if (name === 'set-cookie' || name === 'set-cookie2') {
    // Some servers join cookies with commas. The comma in a date is not followed by name=.
    return value.replace(/^[^;]+|(?<=,)[ \t]*[^ \t;,=]+=[^;]*/g, maskCookie);
  }
  if (names.header(rawName)) {
    const scheme = SCHEME.exec(value)?.[0] ?? '';
    return scheme + stars(value.slice(scheme.length));
  }
  return maskLine(value, /^(location|referer|:path)$/.test(name) ? 'form' : 'text', names);
}
