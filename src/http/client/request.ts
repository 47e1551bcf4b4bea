// Checks what the caller asked for before anything is connected.
import { DevsondeError } from '../../findings/error.ts';
import { type Header, headersNamed } from '../exchange.ts';
import { maskUrlPasswords } from '../redaction/secrets.ts';
import { CONTROL, TOKEN } from '../wire/head.ts';

export interface RequestOptions {
  /** `GET`, or `POST` when there is a body. */
  method?: string | undefined;
  /** Pairs keep their order and duplicates. Values are sent as UTF-8. */
  headers?: Readonly<Record<string, string>> | Iterable<readonly [string, string]> | undefined;
  body?: string | Uint8Array | undefined;
}

export interface PreparedRequest {
  url: URL;
  method: string;
  headers: Header[];
  body: Buffer | undefined;
}

const REFUSED_BY_UNDICI = ['expect', 'keep-alive', 'transfer-encoding', 'upgrade'];

function invalid(message: string, hint: string): DevsondeError {
  return new DevsondeError('invalid-argument', message, { hint });
}

function parseUrl(given: string): URL {
  const text = /^[a-z][a-z\d+.-]*:\//i.test(given.trim()) ? given.trim() : `http://${given.trim()}`;
  const hint = 'Write it like https://example.com/path.';
  if (given.trim().startsWith('/') || !URL.canParse(text)) {
    // Where a broken URL's password ends cannot be known, so everything before the last @ goes.
    throw invalid(`"${given.replace(/^(\w+:\/\/)?.*@/s, '$1***@')}" is not a URL.`, hint);
  }
  const url = new URL(text);
  if (url.protocol !== 'http:' && url.protocol !== 'https:') {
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
    throw invalid(`The ${name} header cannot be set: undici, which writes the request, refuses it.`, 'Leave it out.');
  }
  return { name, value: Buffer.from(value).toString('latin1') };
}

function basicCredentials({ username, password }: URL): string {
  // Byte by byte, because decodeURIComponent throws on a lone % and on bytes that are not UTF-8.
  const bytes = `${username}:${password}`.replace(/%([\da-f]{2})/gi, (_, hex: string) =>
    String.fromCharCode(Number.parseInt(hex, 16)),
  );
  return `Basic ${Buffer.from(bytes, 'latin1').toString('base64')}`;
}

export function prepareRequest(target: string | URL, options: RequestOptions): PreparedRequest {
  const url = parseUrl(String(target));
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
  if ((url.username || url.password) && headersNamed(headers, 'authorization').length === 0) {
    headers.push({ name: 'Authorization', value: basicCredentials(url) });
  }
  return { url, method, headers, body };
}
