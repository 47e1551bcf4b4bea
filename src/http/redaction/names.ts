// Which names announce a secret.
import { unescape } from 'node:querystring';

export interface RedactOptions {
  /** Mask nothing. */
  showSecrets?: boolean | undefined;
  /** More names of headers and fields to mask. Letter case and punctuation do not matter. */
  redact?: readonly string[] | undefined;
}

/**
 * `always`: the value, and all that is nested in it. `scalar`: the value, unless it is an object or a list.
 * `opaque`: a value that looks generated. `query`: the same, but only in a query or a form.
 */
type Secrecy = 'always' | 'scalar' | 'opaque' | 'query' | 'never';

export interface SecretNames {
  field(name: string): Secrecy;
  header(name: string): boolean;
  /** False only when the text cannot hold a secret, which spares most bodies the search. */
  mayOccurIn(text: string): boolean;
}

const ALWAYS =
  /(token|secret|passw(or)?d|passphrase|passcode|(api|access|secret|private|signing|encryption|license|subscription|auth|session|master|account)-?key|(^|-)(pwd|jwt|t?otp|cvv|cvc|credentials?|secrets|passwords|api-?keys|(access|refresh|auth)-tokens|code-verifier|client-assertion|saml-?response|[cx]srf))(-?(\d|value|confirm(ation)?|hash))?$/;
const SCALAR =
  /(^|-)(auth|authorization|cookie|bearer|[a-z]*sess(ion)?-?id|amz-signature|goog-signature)$|^(user-)?pass$/;
const OPAQUE = /(^|-)(session|sid|signature|sig|assertion|authentication)$/;
const QUERY = /^(key|code|ticket)$/;
// Cursors are named like credentials, and are what a person debugging pagination needs to read.
const PUBLIC_FIELD = /(^|-)(page|next|prev|previous|continuation|pagination|sync|skip|delta|cursor)-?token$/;
const HEADER = /(authorization|(^|-)(auth|authentication|key|assertion|signature(-\d+)?|session|cookie2?))$/;
const PUBLIC_HEADER =
  /^(sec-web-?socket-key|(x-)?idempotency-key|surrogate-key|(x-)?cache-key|access-control-allow-credentials)$/;
// Every name above has one of these words in it, unless an escape hides it.
const HINT =
  /token|secret|pass|pwd|key|jwt|otp|cv[vc]|credential|code|ticket|assertion|saml|[cx]srf|auth|cookie|bearer|sess|sid|sig|eyJ|@|%[2-7]|\\u00[2-7]/i;
const MAX_REMEMBERED = 10_000;

/** `user[apiKey]` becomes `user-api-key`. */
function wordsOf(name: string): string {
  const utf8 = /^[^\u0100-\uffff]*$/.test(name) ? Buffer.from(name, 'latin1').toString() : name;
  return unescape(utf8.includes('\ufffd') ? name : utf8)
    .replace(/\\+u([\da-f]{4})/gi, (_, hex: string) => String.fromCharCode(Number.parseInt(hex, 16)))
    .replace(/([a-z\d])([A-Z])/g, '$1-$2')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]+/gu, '-')
    .replace(/^-|-$/g, '');
}

function createNames(added: readonly string[]): SecretNames {
  const joined = (name: string): string => wordsOf(name).replaceAll('-', '');
  const extra = new Set(added.map(joined));
  const known = new Map<string, Secrecy>();

  function classify(name: string): Secrecy {
    if (extra.size > 0 && [name, ...name.split(/[.[]|%5b/i)].some((part) => extra.has(joined(part)))) return 'always';
    const words = wordsOf(name);
    if (PUBLIC_FIELD.test(words)) return 'never';
    if (ALWAYS.test(words) || ALWAYS.test(name.toLowerCase())) return 'always';
    if (SCALAR.test(words)) return 'scalar';
    return OPAQUE.test(words) ? 'opaque' : QUERY.test(words) ? 'query' : 'never';
  }

  function field(name: string): Secrecy {
    if (known.size > MAX_REMEMBERED) known.clear();
    if (!known.has(name)) known.set(name, classify(name));
    return known.get(name)!;
  }

  return {
    field,
    header(name) {
      const plain = name.trim().toLowerCase().replaceAll('_', '-');
      if (PUBLIC_HEADER.test(plain)) return extra.has(joined(name));
      return HEADER.test(plain) || field(name) === 'always' || field(name) === 'scalar';
    },
    mayOccurIn: (text) => extra.size > 0 || HINT.test(text),
  };
}

let latest: { key: string; names: SecretNames } | undefined;

export function secretNames({ redact = [] }: RedactOptions): SecretNames {
  const key = redact.join('\n');
  if (latest?.key !== key) latest = { key, names: createNames(redact) };
  return latest.names;
}
