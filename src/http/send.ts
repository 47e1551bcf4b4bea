import { checkExchange } from './checks/check-exchange.ts';
import { prepareRequest, type RequestOptions } from './client/request.ts';
import { type RoundTripOptions, roundTrip } from './client/round-trip.ts';
import type { HttpReport } from './findings.ts';
import { type RedactOptions, redact } from './redaction/redact.ts';

export interface SendOptions extends RequestOptions, RoundTripOptions, RedactOptions {}

/**
 * Sends one request, and reports what crossed the socket and what is wrong with it.
 * A request that fails is a finding. Only one that makes no sense rejects, with a `DevsondeError`.
 */
export async function send(url: string | URL, options: SendOptions = {}): Promise<HttpReport> {
  const exchange = await roundTrip(prepareRequest(url, options), options);
  return redact({ findings: checkExchange(exchange), exchanges: [exchange] }, options);
}
