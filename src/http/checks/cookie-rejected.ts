// The storage rules of RFC 6265bis that can be judged from one exchange.
import { createRequire } from 'node:module';
import { isIP } from 'node:net';
import type * as Tldts from 'tldts';
import { advice } from '../../findings/advice.ts';
import { type Exchange, headersNamed } from '../exchange.ts';
import type { HttpFinding } from '../findings.ts';

interface Cookie {
  name: string;
  value: string;
  /** By lower-case name. The last of a name wins. */
  attributes: Map<string, string>;
}

interface Origin {
  host: string;
  secure: boolean;
}

type Rejection = [reason: string, problem: string, fix: string];

const LARGEST_PAIR = 4096;
const LARGEST_ATTRIBUTE = 1024;

function trimmed(text: string): string {
  return text.replace(/^[ \t]+|(?<![ \t])[ \t]+$/g, '');
}

function splitPair(text: string): [string, string] {
  const [name, ...value] = text.split('=');
  return [trimmed(name!), trimmed(value.join('='))];
}

function parseCookie(line: string): Cookie {
  const [pair = '', ...rest] = line.split(';');
  const [name, value] = pair.includes('=') ? splitPair(pair) : ['', trimmed(pair)];
  const attributes = rest
    .map(splitPair)
    .filter(([, text]) => text.length <= LARGEST_ATTRIBUTE)
    .map(([key, text]) => [key.toLowerCase(), text] as const);
  return { name, value, attributes: new Map(attributes) };
}

/** The origin that a browser would see, which a Host header or a proxy in front may make other than the URL's. */
function originOf({ url, request }: Exchange): Origin | undefined {
  if (!URL.canParse(url)) return undefined;
  const first = (name: string): string | undefined =>
    headersNamed(request?.headers ?? [], name)[0]?.value.split(',')[0];
  const named = `http://${first('x-forwarded-host') ?? first('host') ?? ''}`;
  const host = new URL(URL.canParse(named) ? named : url).hostname;
  const local = /(^|\.)localhost\.?$|^127(\.\d+){3}$|^\[::1\]$/.test(host);
  const forwarded = first('x-forwarded-proto') === 'https' || /\bproto="?https/i.test(first('forwarded') ?? '');
  return { host, secure: local || forwarded || /^(https|wss):/i.test(url) };
}

function isPublicSuffix(domain: string): boolean {
  const { getPublicSuffix } = createRequire(import.meta.url)('tldts') as typeof Tldts;
  return getPublicSuffix(domain, { allowPrivateDomains: true }) === domain;
}

function domainRejection(domain: string, host: string): Rejection | undefined {
  if (domain === '' || domain === host) return undefined;
  if (isIP(host) !== 0 || !host.endsWith(`.${domain}`)) {
    const fix = 'Drop Domain, or name the host or a parent of it, with no scheme or port.';
    return ['domain-mismatch', `its Domain, ${domain}, does not cover the host ${host}`, fix];
  }
  if (!isPublicSuffix(domain)) return undefined;
  return ['public-suffix', `its Domain, ${domain}, is a public suffix`, 'Drop Domain, or name a domain of your own.'];
}

function prefixRejection({ name, value, attributes }: Cookie): Rejection | undefined {
  const prefix = /^__(secure|host-http|host|http)-/i.exec(name || value)?.[0];
  if (prefix === undefined) return undefined;
  if (name === '') return ['prefix', `it has no name, and its value begins with ${prefix}`, 'Write it as name=value.'];
  const hostOnly = /host/i.test(prefix);
  const needs = [
    !attributes.has('secure') && 'Secure',
    /http/i.test(prefix) && !attributes.has('httponly') && 'HttpOnly',
    hostOnly && attributes.get('path') !== '/' && 'Path=/',
    hostOnly && attributes.get('domain') && 'no Domain',
  ].filter(Boolean);
  if (needs.length === 0) return undefined;
  const all = needs.join(' and ');
  return ['prefix', `a name that begins with ${prefix} needs ${all}`, `Send it with ${all}, or rename it.`];
}

function rejectionOf(line: string, cookie: Cookie, { host, secure }: Origin): Rejection | undefined {
  const { name, value, attributes } = cookie;
  const size = name.length + value.length;
  if (/[\0-\x08\n-\x1f\x7f]/.test(line)) {
    return ['control-character', 'it holds a control character', 'Percent-encode the value.'];
  }
  if (size === 0) return ['empty', 'it has neither a name nor a value', 'Write it as name=value, or drop the header.'];
  if (size > LARGEST_PAIR) {
    const fix = 'Keep the data on the server, and put only its id in the cookie.';
    return ['too-large', `its name and value are ${size} bytes, and the limit is ${LARGEST_PAIR}`, fix];
  }
  if (attributes.has('secure')) {
    if (!secure) return ['insecure-origin', 'it is Secure, and came over plain HTTP', 'Serve the site over HTTPS.'];
  } else if (attributes.get('samesite')?.toLowerCase() === 'none') {
    return ['samesite-none', 'it has SameSite=None without Secure', 'Add Secure, or use SameSite=Lax.'];
  } else if (attributes.has('partitioned')) {
    return ['partitioned', 'it is Partitioned without Secure', 'Add Secure.'];
  }
  const domain = (attributes.get('domain') ?? '').replace(/^\./, '').toLowerCase();
  return prefixRejection(cookie) ?? domainRejection(domain, host);
}

export function cookieRejected(exchange: Exchange): HttpFinding[] {
  const { id, url, response } = exchange;
  // Some browsers join the Set-Cookie lines of a HAR entry with line feeds.
  const lines = headersNamed(response?.headers ?? [], 'set-cookie').flatMap(({ value }) => value.split('\n'));
  // In a head that was cut off, the attributes may be what is missing.
  const isWhole = response?.wire === undefined || response.wire.framing !== undefined;
  const origin = lines.length > 0 && isWhole ? originOf(exchange) : undefined;
  if (!origin) return [];
  return lines.flatMap((line) => {
    const cookie = parseCookie(line);
    const rejection = rejectionOf(line, cookie, origin);
    if (!rejection) return [];
    const [reason, problem, fix] = rejection;
    // A bare base64 token parses as a name, and is a secret.
    const name = /^=+$/.test(cookie.value) ? '' : cookie.name.slice(0, 100);
    const who = reason === 'samesite-none' ? 'Chrome and Edge' : 'A browser';
    return {
      code: 'cookie-rejected',
      severity: 'warning',
      subject: url,
      message: `${who} would reject ${name ? `the cookie ${name}` : 'a cookie'}: ${problem}.`,
      details: [],
      evidence: { exchange: id, name, reason },
      fixes: [advice(fix)],
    };
  });
}
