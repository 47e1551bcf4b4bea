import { advice } from '../../findings/advice.ts';
import { type Exchange, headersNamed } from '../exchange.ts';
import type { HttpFinding } from '../findings.ts';
import { serverOf } from './advice.ts';

export function proxyFailed(exchange: Exchange): HttpFinding[] {
  const { id, url, method, request, response, connection } = exchange;
  const status = response?.status ?? 0;
  // Inside a tunnel, a 407 is the server's own.
  const wantsCredentials = status === 407 && connection?.via === undefined;
  if (!(method === 'CONNECT' ? status >= 300 : wantsCredentials && exchange.proxy !== undefined)) return [];
  const proxy = exchange.proxy ?? serverOf(exchange);
  const tried = headersNamed(request?.headers ?? [], 'proxy-authorization').length > 0;
  const [problem, fix] = wantsCredentials
    ? [
        tried ? 'did not accept the credentials' : 'asks for credentials',
        // Masking would turn the password of a whole example URL into stars.
        `${tried ? 'Check the' : 'Put'} USER:PASSWORD@ before the host in the proxy's URL, with both percent-encoded.`,
      ]
    : [
        `would not open a tunnel to ${url}`,
        status >= 500
          ? 'Check the name and port: the proxy may be unable to reach them.'
          : "Check the proxy's rules for this host and port.",
      ];
  return [
    {
      code: 'proxy-failed',
      severity: 'error',
      subject: url,
      message: `The proxy ${proxy} ${problem} (status ${status}).`,
      details: [],
      evidence: { exchange: id, proxy, status },
      fixes: [advice(fix), advice('To go direct, add the host to NO_PROXY.')],
    },
  ];
}
