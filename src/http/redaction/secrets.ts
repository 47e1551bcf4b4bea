// What counts as a secret. Every mask is as long as what it hides, so offsets and Content-Length stay true.

const CREDENTIAL_NAME =
  /(^|[-_])(auth|authentication|api-?key|key|token|secret|password|passwd|credentials?|jwt|assertion|signature|session(-?id)?|[cx]srf-?token|otp)$/;
// These end like a credential's name, and are what a person needs to read.
const PUBLIC_NAME =
  /^(sec-websocket-key|(x-)?idempotency-key|surrogate-key|(x-)?cache-key|access-control-allow-credentials)$/;
// A first word that is not a known scheme may be part of the secret.
const SCHEME = /^(basic|bearer|digest|negotiate|ntlm|token|dpop|oauth|apikey|aws4-hmac-sha256)[ \t]+/i;

function stars(text: string): string {
  return text.replace(/[^\r\n]/g, '*');
}

export function maskUrlPasswords(text: string): string {
  if (!text.includes('@')) return text;
  return text.replace(/(:\/\/)([^\s/?#]+)@/g, (_, slashes: string, userInfo: string) => {
    // A user name with no password is how tokens are put into URLs.
    const colon = userInfo.indexOf(':');
    const shown = colon === userInfo.length - 1 ? 0 : colon + 1;
    return `${slashes}${userInfo.slice(0, shown)}${stars(userInfo.slice(shown))}@`;
  });
}

function maskCookie(pair: string): string {
  const shown = pair.indexOf('=') + 1;
  // Base64 ends in =, so a bare token would otherwise pass for a name with no value.
  return /^=+$/.test(pair.slice(shown)) ? stars(pair) : pair.slice(0, shown) + stars(pair.slice(shown));
}

export function maskHeaderValue(rawName: string, value: string): string {
  const name = rawName.trim().toLowerCase();
  if (name === 'cookie') return value.replace(/[^;]+/g, maskCookie);
  if (name === 'set-cookie' || name === 'set-cookie2') return value.replace(/^[^;]+/, maskCookie);
  if (name.endsWith('authorization') || (CREDENTIAL_NAME.test(name) && !PUBLIC_NAME.test(name))) {
    const scheme = SCHEME.exec(value)?.[0] ?? '';
    return scheme + stars(value.slice(scheme.length));
  }
  return maskUrlPasswords(value);
}

/** For bytes that could not be parsed, and may hold headers all the same. */
export function maskHeaderLines(text: string): string {
  return text.replace(
    /^([ \t]*[\w-]+)([ \t]*:[ \t]*)(.*)/gm,
    (_, name: string, colon: string, value: string) => name + colon + maskHeaderValue(name, value),
  );
}
