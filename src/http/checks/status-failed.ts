import { advice } from '../../findings/advice.ts';
import type { Exchange } from '../exchange.ts';
import type { HttpFinding } from '../findings.ts';
import { proxyFailed } from './proxy-failed.ts';

/** Only on request: an error status is an answer, and the exchange itself worked. */
export function statusFailed(exchange: Exchange): HttpFinding[] {
  const status = exchange.response?.status ?? 0;
  if (status < 400 || proxyFailed(exchange).length > 0) return [];
  return [
    {
      code: 'status-failed',
      severity: 'error',
      subject: exchange.url,
      message: `The answer has status ${status}.`,
      details: [],
      evidence: { exchange: exchange.id, status },
      fixes: [advice(status < 500 ? 'Read the reply, which usually says why.' : "Look in the server's log.")],
    },
  ];
}
