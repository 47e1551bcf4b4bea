import { type Charset, charsetNamed, findCharset } from '../charsets/registry.ts';
import type { PlatformFacts, StreamKind } from './platform.ts';

export type EncodingRule =
  | 'windows-terminal'
  | 'requested'
  | 'machine-output'
  | 'windows-file'
  | 'msys-locale'
  | 'console-code-page'
  | 'locale-codeset'
  | 'locale-charmap'
  | 'c-locale'
  | 'no-locale'
  /** A probe failed, or the platform named an encoding that is not supported. */
  | 'fallback';

/** One fact that was consulted: a variable, an option or a probe. `value` is null if it was unset or failed. */
interface EncodingEvidence {
  source: string;
  value: string | null;
}

export interface EncodingChoice {
  /** The bytes that are written. */
  encoding: string;
  /** The characters that are written. It differs from `encoding` only on a Windows terminal. */
  repertoire: string;
  rule: EncodingRule;
  /** False when the reader's encoding is a guess. */
  certain: boolean;
  /** Borders and spinners should keep to ASCII. */
  asciiDecoration: boolean;
  evidence: EncodingEvidence[];
}

export interface EncodingRequest {
  stream: StreamKind;
  /** Overrides DEVSONDE_ENCODING and the platform. `source` is what messages call it. */
  requested?: { source: string; value: string } | undefined;
  /** For JSON, which runs no probe: its writer escapes all but ASCII unless the choice is certainly Unicode. */
  machine?: boolean;
}

function firstSet(env: PlatformFacts['env'], ...names: string[]): { source: string; value: string } | undefined {
  const source = names.find((name) => env[name]);
  return source === undefined ? undefined : { source, value: env[source]! };
}

/** The encoding that the caller or DEVSONDE_ENCODING asks for, if any. */
export function requestedEncoding(request: EncodingRequest, facts: PlatformFacts): EncodingRequest['requested'] {
  return request.requested ?? firstSet(facts.env, 'DEVSONDE_ENCODING');
}

/** The variable that decides the locale's character set. */
export function localeSetting(env: PlatformFacts['env']): EncodingRequest['requested'] {
  return firstSet(env, 'LC_ALL', 'LC_CTYPE', 'LANG');
}

export function codesetOf(locale: string): string | undefined {
  const name = locale.replace(/@.*/, '');
  return /^utf-?8$/i.test(name) ? name : /\.(.+)$/.exec(name)?.[1];
}

/** A console that could not show plain ASCII as it is would be a misreport. */
function consoleCharset(label: string | undefined): Charset | undefined {
  const charset = label ? findCharset(label) : undefined;
  return charset && !charset.bom && (charset.asciiCompatible || !charset.form) ? charset : undefined;
}

/** Decides what one stream gets, and keeps the evidence. The first rule that applies wins. */
export function chooseEncoding(request: EncodingRequest, facts: PlatformFacts): EncodingChoice {
  const { stream, machine } = request;
  const windows = facts.platform === 'win32';
  const evidence: EncodingEvidence[] = [
    { source: 'platform', value: facts.platform },
    { source: 'stream', value: stream },
  ];
  const choose = (rule: EncodingRule, encoding: string, certain: boolean, repertoire = encoding): EncodingChoice => {
    const asciiDecoration = !charsetNamed(repertoire).form || (stream === 'terminal' && !certain);
    return { encoding, repertoire, rule, certain, asciiDecoration, evidence };
  };
  const reported = (rule: EncodingRule, label: string | undefined, certain: boolean): EncodingChoice => {
    const charset = consoleCharset(label);
    return charset ? choose(rule, charset.name, certain) : choose('fallback', 'utf-8', false);
  };

  const requested = requestedEncoding(request, facts);
  if (requested) evidence.push(requested);
  const wanted = requested && charsetNamed(requested.value, requested.source).name;
  // Node hands a Windows console UTF-16 that it makes from UTF-8, so bytes in the code page would be garbled.
  if (windows && stream === 'terminal') return choose('windows-terminal', 'utf-8', true, wanted);
  if (wanted) return choose('requested', wanted, true);
  if (windows && stream === 'file') return choose('windows-file', 'utf-8', true);

  const locale = localeSetting(facts.env);
  const codeset = locale && codesetOf(locale.value);
  const utf8Locale = /^utf-?8$/i.test(codeset ?? '');
  const msys =
    firstSet(facts.env, 'MSYSTEM') ??
    (facts.env.TERM_PROGRAM === 'mintty' ? firstSet(facts.env, 'TERM_PROGRAM') : undefined);
  if (windows && msys) evidence.push(msys);
  if (!windows || msys) evidence.push(locale ?? { source: 'LC_ALL, LC_CTYPE, LANG', value: null });

  if (windows && msys && utf8Locale) return choose('msys-locale', 'utf-8', true);
  if (machine) return choose('machine-output', 'utf-8', !windows && utf8Locale);
  if (windows) {
    // The words are localised, and some systems add more lines with digits in them.
    const page = /^[^\r\n\d]*(\d+)/.exec(facts.chcp()?.trimStart() ?? '')?.[1];
    evidence.push({ source: 'chcp', value: page ?? null });
    return reported('console-code-page', page, false);
  }
  if (!locale) return choose('no-locale', 'utf-8', false);
  // The name outranks `locale charmap`, which says ASCII for any locale that is not installed.
  if (codeset) return reported('locale-codeset', codeset, true);
  if (locale.value === 'C' || locale.value === 'POSIX') return choose('c-locale', 'ascii', true);
  const charmap = facts.localeCharmap()?.trim();
  evidence.push({ source: 'locale charmap', value: charmap || null });
  return reported('locale-charmap', charmap, true);
}
