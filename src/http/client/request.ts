// Checks what the caller asked for before anything is connected.
import { DevsondeError } from '../../findings/error.ts';
import { type Header, headersNamed } from '../exchange.ts';
import { isHttpUrl } from '../location.ts';
import { maskUrlPasswords } from '../redaction/secrets.ts';
import { CONTROL, TOKEN } from '../wire/head.ts';

export interface RequestOptions {
  /** `GET`, or `POST` when there is a body. */
  method?: string | undefined;
  /** Pairs keep their order and duplicates. Values are sent as UTF-8. */
  headers?: Readonly<Record<string, string>> | Iterable<readonly [string, string]> | undefined;
  body?: string | Uint8Array | undefined;
  /** The whole request, sent as it is. The URL then only says where to connect. */
  raw?: Uint8Array | undefined;
}

export interface PreparedRequest {
  url: URL;
  target: string;
  method: string;
  headers: Header[];
  body: Buffer | undefined;
  raw?: Buffer;
}

const REFUSED_BY_UNDICI = ['expect', 'keep-alive', 'transfer-encoding', 'upgrade'];

function invalid(message: string, hint: string): DevsondeError {
  return new DevsondeError('invalid-argument', message, { hint });
}

export function parseUrl(given: string): URL {
  const text = /^[a-z][a-z\d+.-]*:\//i.test(given.trim()) ? given.trim() : `http://${given.trim()}`;
  const hint = 'Write it like https://example.com/path.';
  if (given.trim().startsWith('/') || !URL.canParse(text)) {
    // Where a broken URL's password ends cannot be known, so everything before the last @ goes.
    throw invalid(`"${given.replace(/^(\w+:\/\/)?.*@/s, '$1***@')}" is not a URL.`, hint);
  }
  const url = new URL(text);
  if (!isHttpUrl(url)) {
    throw invalid(`${maskUrlPasswords(url.href)} is not an http or https URL.`, hint);
  }
  url.hash = '';
  return url;
}

function checkedHeader([name, value]: readonly [string, string]): Header {
  if (!TOKEN.test(name)) {
    throw invalid(`"${name}" is not a header name.`, 'A name has letters, digits and hyphens, and no spaces.');
  }
  if (CONTROL.test(value)) {
    throw invalid(
      `The value of ${name} holds a line break or another control character.`,
      'If it came from a file, take off the line end.',
    );
  }
  if (REFUSED_BY_UNDICI.includes(name.toLowerCase())) {
    throw invalid(
      `The ${name} header cannot be set: undici, which writes the request, refuses it.`,
      'Leave it out, or write the whole request to a file and send it with --raw FILE.',
    );
  }
  return { name, value: Buffer.from(value).toString('latin1') };
}

export function basicCredentials({ username, password }: URL): string {
  // Byte by byte, because decodeURIComponent throws on a lone % and on bytes that are not UTF-8.
  const bytes = `${username}:${password}`.replace(/%([\da-f]{2})/gi, (_, hex: string) =>
    String.fromCharCode(Number.parseInt(hex, 16)),
  );
  return `Basic ${Buffer.from(bytes, 'latin1').toString('base64')}`;
}

export function withUrlCredentials(headers: Header[], url: URL): Header[] {
  if (!(url.username || url.password) || headersNamed(headers, 'authorization').length > 0) return headers;
  return [...headers, { name: 'Authorization', value: basicCredentials(url) }];
}

/** A query goes out as it was typed where it can: `URL` would encode its quotes, which breaks a signature. */
export function targetOf(url: URL, typed = url.href): string {
  return url.pathname + (/^[^?#]*(\?[!"$-~]*)(#|$)/.exec(typed)?.[1] ?? url.search);
}

function rawRequest(server: URL, raw: Buffer): PreparedRequest {
  if (raw.length === 0) throw invalid('The raw request is empty.', 'Begin it with a line like "GET / HTTP/1.1".');
  const [, method = '', target = '/'] = /^([A-Z-]+) (\/[!-~]*)?/.exec(raw.toString('latin1', 0, 8192)) ?? [];
  return { url: new URL(server.origin + target), target, method, headers: [], body: undefined, raw };
}

export function prepareRequest(target: string | URL, options: RequestOptions): PreparedRequest {
  const url = parseUrl(String(target));
  if (options.raw) return rawRequest(url, Buffer.from(options.raw));
  const body = options.body === undefined ? undefined : Buffer.from(options.body);
  const method = options.method ?? (body ? 'POST' : 'GET');
  if (!TOKEN.test(method)) throw invalid(`"${method}" is not a method.`, 'Use one word, such as PUT.');
  if (method === 'CONNECT') throw invalid('CONNECT asks for a tunnel, not for a URL.', 'Use another method.');

  const given = options.headers ?? [];
  const headers = (Symbol.iterator in given ? [...given] : Object.entries(given)).map(checkedHeader);
  const size = body?.length ?? 0;
  if (headersNamed(headers, 'content-length').some(({ value }) => value !== String(size))) {
    throw invalid(
      `Content-Length is not the size of the body, which is ${size}.`,
      'Leave it out: it is added for you.',
    );
  }
  return { url, target: targetOf(url, String(target)), method, headers: withUrlCredentials(headers, url), body };
}
