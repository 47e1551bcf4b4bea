// Follows redirects one exchange at a time, so that each hop can be shown.
import type { Exchange } from '../exchange.ts';
import { isHttpUrl, loopOf, redirectOf } from '../location.ts';
import { type PreparedRequest, targetOf, withUrlCredentials } from './request.ts';
import { roundTrip } from './round-trip.ts';
import type { Session } from './session.ts';

export interface FollowOptions {
  /** Follow redirects. Authorization and Cookie stay with their origin. */
  follow?: boolean | undefined;
  /** By default 50, and fewer when a request gets the same redirect twice. */
  maxRedirects?: number | undefined;
  /** As with curl's -X: a 301, 302 or 303 drops the body, but the method stays. */
  keepMethod?: boolean | undefined;
  /** Names the previous URL in each hop's Referer. */
  autoReferer?: boolean | undefined;
}

export const MAX_REDIRECTS = 50;

function nextRequest(
  first: PreparedRequest,
  last: PreparedRequest,
  url: URL,
  status: number,
  { keepMethod, autoReferer }: FollowOptions,
): PreparedRequest {
  const asGet = status === 303 ? last.method !== 'HEAD' : status <= 302 && (keepMethod || last.method === 'POST');
  const body = asGet ? undefined : last.body;
  const headers = first.headers.filter(({ name }) => {
    if (/^(authorization|cookie|host)$/i.test(name)) return url.origin === first.url.origin;
    if (/^content-(length|type|encoding)$/i.test(name)) return body !== undefined || first.body === undefined;
    return !(autoReferer && /^referer$/i.test(name));
  });
  if (autoReferer) headers.push({ name: 'Referer', value: last.url.origin + last.target });
  const method = asGet && !keepMethod ? 'GET' : last.method;
  return { url, target: targetOf(url), method, headers: withUrlCredentials(headers, url), body };
}

export async function followRedirects(first: PreparedRequest, session: Session, options: FollowOptions): Promise<void> {
  const { follow, maxRedirects } = options;
  const chain: Exchange[] = [];
  for (let request = first; ; ) {
    await roundTrip(request, session, chain.at(-1)?.id);
    const exchange = session.exchanges.at(-1)!;
    if (!follow || first.raw || exchange.failure || exchange.method === 'CONNECT') return;
    chain.push(exchange);
    const url = redirectOf(exchange)?.url;
    if (!url || !isHttpUrl(url) || chain.length > (maxRedirects ?? MAX_REDIRECTS)) return;
    if (maxRedirects === undefined && loopOf(chain)) return;
    request = nextRequest(first, request, url, exchange.response!.status, options);
  }
}
