// An entry that a browser or another tool wrote. What it leaves out is unknown, and never a fault of the exchange.
import { isIP } from 'node:net';
import type { Body, Connection, Header, HttpRequest, HttpResponse, Timings } from '../exchange.ts';
import { NO_BYTES } from '../wire/recording.ts';
import { browserFailure } from './browser-errors.ts';
import { type HarExchange, headerBytes, type Pair } from './format.ts';
import type { Shape } from './shape.ts';

interface Content {
  text?: string | null;
  encoding?: string;
  size?: number;
  mimeType?: string;
  params?: { name: string; value?: string }[] | null;
}

interface ForeignMessage {
  httpVersion?: string;
  headers?: Pair[];
  bodySize?: number;
}

export interface ForeignEntry {
  startedDateTime?: string;
  time?: number;
  request: ForeignMessage & { method: string; url: string; postData?: Content };
  response?: ForeignMessage & {
    status?: number;
    statusText?: string;
    content?: Content;
    _error?: string | null;
    _fetchedViaServiceWorker?: unknown;
  };
  timings?: Partial<Record<'dns' | 'connect' | 'ssl' | 'send' | 'wait' | 'receive', unknown>>;
  serverIPAddress?: string;
  connection?: unknown;
  _fromCache?: unknown;
}

const CONTENT: Shape = {
  'text?': 'string',
  'size?': 'number',
  'mimeType?': 'string',
  'params?': [{ name: 'string', 'value?': 'string' }],
};
const MESSAGE = {
  'httpVersion?': 'string',
  'headers?': [{ name: 'string', value: 'string' }],
  'bodySize?': 'number',
} as const;

export const FOREIGN_ENTRY: Shape = {
  'startedDateTime?': 'string',
  'serverIPAddress?': 'string',
  request: { ...MESSAGE, method: 'string', url: 'string', 'postData?': CONTENT },
  'response?': { ...MESSAGE, 'status?': 'number', 'statusText?': 'string', 'content?': CONTENT, '_error?': 'string' },
};

function versionOf(message: ForeignMessage): string {
  const version = (message.httpVersion ?? '').toUpperCase();
  const major = /^(?:H|HTTP\/)([23])/.exec(version)?.[1];
  return major ? `HTTP/${major}` : version.startsWith('HTTP/') ? version : 'HTTP';
}

/** Pseudo-headers repeat the start line, and X-Firefox-Spdy and -Http3 were never sent. Repeated headers may be joined by line feeds. */
function headersOf({ headers }: ForeignMessage): Header[] {
  return (headers ?? [])
    .filter(({ name }) => !/^(:|x-firefox-(spdy|http3)$)/i.test(name))
    .flatMap(({ name, value }) =>
      value.split(/\r?\n/).map((line) => ({ name: headerBytes(name), value: headerBytes(line) })),
    );
}

function bytesOf({ text, encoding, params, mimeType }: Content): Buffer {
  // Firefox has marked plain text as base64.
  if (text) return Buffer.from(text, encoding === 'base64' && !/[^\w+/=\r\n-]/.test(text) ? 'base64' : 'utf8');
  if (!params || !/urlencoded/i.test(mimeType ?? '')) return NO_BYTES;
  // Chrome leaves these encoded, and Firefox does not.
  const encoded = (part: string): string =>
    /^[\w.~*%+-]*$/.test(part) ? part : encodeURIComponent(Buffer.from(part).toString());
  return Buffer.from(params.map(({ name, value }) => `${encoded(name)}=${encoded(value ?? '')}`).join('&'));
}

/** A browser's `bodySize` may count headers or be that of another hop, so the content's own size is used. */
function bodyOf(content: Content | undefined, fullSize: number | undefined): Body {
  const bytes = content ? bytesOf(content) : NO_BYTES;
  const size = Math.max(bytes.length, fullSize ?? 0);
  return size === 0 ? { bytes, size } : { bytes, size, decoded: true };
}

function requestOf({ request }: ForeignEntry): HttpRequest {
  const { method, url, postData, bodySize } = request;
  const path = /^\w+:\/\/[^/?#]*([^#]*)/.exec(url)?.[1];
  return {
    method,
    target: headerBytes(path === undefined ? url : path.startsWith('/') ? path : `/${path}`),
    version: versionOf(request),
    headers: headersOf(request),
    trailers: [],
    body: bodyOf(postData, bodySize),
    complete: true,
  };
}

function responseOf({ response }: ForeignEntry): HttpResponse | undefined {
  if (!response?.status || response.status < 0) return undefined;
  return {
    status: response.status,
    reason: headerBytes(response.statusText ?? ''),
    version: versionOf(response),
    headers: headersOf(response),
    trailers: [],
    body: bodyOf(response.content, response.content?.size),
    complete: !response._error,
  };
}

function timingsOf({ timings, time, response }: ForeignEntry): Timings {
  // With no reply, a browser fills in phases that never began.
  const { dns, connect, ssl, send, wait, receive } = (response?.status ? timings : undefined) ?? {};
  // HAR counts the handshake as a part of connecting. Where it is the longer of the two, the writer did not.
  const overlap = typeof connect === 'number' && typeof ssl === 'number' && ssl > 0 && ssl <= connect;
  const phases = {
    dns,
    connect: overlap ? connect - ssl : connect,
    tls: ssl,
    send,
    wait,
    download: receive,
    total: time,
  };
  return Object.fromEntries(Object.entries(phases).filter(([, ms]) => typeof ms === 'number' && ms >= 0));
}

function connectionOf({ request, serverIPAddress, connection }: ForeignEntry): Connection | undefined {
  const url = URL.parse(request.url);
  if (!url?.hostname) return undefined;
  const unbracketed = (host: string): string => host.replace(/^\[|\]$/g, '');
  const secure = url.protocol === 'https:' || url.protocol === 'wss:';
  const port = Number(url.port || (secure ? 443 : 80));
  const address = unbracketed(serverIPAddress ?? '');
  return {
    id: typeof connection === 'string' ? connection : '',
    host: unbracketed(url.hostname),
    port,
    secure,
    ...(isIP(address) !== 0 && { remote: { address, port } }),
  };
}

export function exchangeFromForeign(entry: ForeignEntry, id: number): HarExchange {
  const { method, url } = entry.request;
  const response = responseOf(entry);
  const servedFrom = entry._fromCache
    ? 'cache'
    : entry.response?._fetchedViaServiceWorker
      ? 'service worker'
      : undefined;
  const connection = servedFrom ? undefined : connectionOf(entry);
  const timings = timingsOf(entry);
  const error = entry.response?._error;
  const failure = error ? browserFailure(error, response !== undefined) : undefined;
  return {
    id,
    source: 'har',
    fidelity: 'decoded',
    method,
    // The content of a data: URL may be megabytes, and was never requested from anyone.
    url: url.replace(/^(data:[^,]*,).+/is, '$1...'),
    startedAt: Date.parse(entry.startedDateTime ?? '') || 0,
    ...(connection && { connection }),
    ...(!/^(data|blob):/i.test(url) && { request: requestOf(entry) }),
    interim: [],
    ...(response && { response }),
    ...(response?.status === 101 && { tunnel: true }),
    timings,
    ...(failure && { failure }),
    ...(error && !failure && { browserError: error }),
    ...(servedFrom && { servedFrom }),
  };
}
