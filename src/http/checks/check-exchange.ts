import { sortFindings } from '../../findings/severity.ts';
import type { Exchange } from '../exchange.ts';
import type { HttpFinding } from '../findings.ts';
import { bodyTruncated } from './body-truncated.ts';
import { connectFailed } from './connect-failed.ts';
import { connectionReset } from './connection-reset.ts';
import { framingAmbiguous } from './framing-ambiguous.ts';
import { malformedMessage } from './malformed-message.ts';
import { proxyFailed } from './proxy-failed.ts';
import { timedOut } from './timed-out.ts';
import { tlsFailed } from './tls-failed.ts';

const CHECKS: readonly ((exchange: Exchange) => HttpFinding[])[] = [
  connectFailed,
  proxyFailed,
  tlsFailed,
  timedOut,
  connectionReset,
  malformedMessage,
  framingAmbiguous,
  bodyTruncated,
];

/** Takes an exchange that has ended, before it is redacted. */
export function checkExchange(exchange: Exchange): HttpFinding[] {
  return sortFindings(CHECKS.flatMap((check) => check(exchange)));
}
