// Gives curl's flags curl's meaning.
import { DevsondeError } from '../../src/findings/error.ts';
import type { RequestOptions } from '../../src/http/client/request.ts';

declare const DEVSONDE_VERSION: string;

export interface CurlFlags {
  request?: string;
  header?: string[];
  data?: string[];
}

/** The value is undefined for `Name:`, which only takes away a default. */
function parseHeader(flag: string, index: number): [string, string | undefined] {
  const colon = flag.indexOf(':');
  if (colon !== -1) return [flag.slice(0, colon), flag.slice(colon + 1).replace(/^[ \t]+/, '') || undefined];
  if (/^[\w-]+;$/.test(flag)) return [flag.slice(0, -1), ''];
  // The text is not quoted, since it is often a bare token.
  throw new DevsondeError('invalid-argument', `Header number ${index + 1} has no colon.`, {
    hint: 'Write it as -H "Name: value".',
  });
}

export function requestFromFlags({ request, header = [], data }: CurlFlags): RequestOptions {
  if (data?.some((part) => part.startsWith('@'))) {
    throw new DevsondeError('unsupported-input', '-d does not read files.', { hint: 'Give it the text of the body.' });
  }
  const given = header.map(parseHeader);
  const named = new Set(given.map(([name]) => name.toLowerCase()));
  const defaults: [string, string][] = [
    ['User-Agent', `devsonde/${DEVSONDE_VERSION}`],
    ['Accept', '*/*'],
  ];
  if (data) defaults.push(['Content-Type', 'application/x-www-form-urlencoded']);
  const headers = [
    ...defaults.filter(([name]) => !named.has(name.toLowerCase())),
    ...given.filter((pair): pair is [string, string] => pair[1] !== undefined),
  ];
  return { method: request, headers, body: data?.join('&') };
}
