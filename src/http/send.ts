import { sortFindings } from '../findings/severity.ts';
import { checkExchange } from './checks/check-exchange.ts';
import { checkRedirects } from './checks/redirects.ts';
import { statusFailed } from './checks/status-failed.ts';
import { type FollowOptions, followRedirects, MAX_REDIRECTS } from './client/follow.ts';
import { prepareRequest, type RequestOptions } from './client/request.ts';
import { inSession, type SessionOptions } from './client/session.ts';
import type { HttpReport } from './findings.ts';
import { type RedactOptions, redact } from './redaction/redact.ts';

export interface SendOptions extends RequestOptions, SessionOptions, FollowOptions, RedactOptions {
  /** Makes a final status of 400 or above a finding. */
  failOnStatus?: boolean | undefined;
}

/**
 * Sends one request, and reports what crossed the socket and what is wrong with it.
 * A request that fails is a finding. Only one that makes no sense rejects, with a `DevsondeError`.
 */
export async function send(url: string | URL, options: SendOptions = {}): Promise<HttpReport> {
  const request = prepareRequest(url, options);
  const exchanges = await inSession(options, (session) => followRedirects(request, session, options));
  const policy = options.follow ? { following: true, limit: options.maxRedirects ?? MAX_REDIRECTS } : {};
  const findings = [
    ...exchanges.flatMap((exchange) => checkExchange(exchange)),
    ...checkRedirects(exchanges, policy),
    ...(options.failOnStatus ? statusFailed(exchanges.at(-1)!) : []),
  ];
  return redact({ findings: sortFindings(findings), exchanges }, options);
}
