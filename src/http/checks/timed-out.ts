import type { Exchange, Phase } from '../exchange.ts';
import type { HttpFinding } from '../findings.ts';
import { advice, describeAttempt, serverOf } from './advice.ts';

const WORDS: Readonly<Record<Phase, readonly [doing: string, fix: string]>> = {
  dns: ['looking up the name of', "Check this machine's network and DNS settings."],
  connect: ['connecting to', 'Check the address and port. A firewall that drops packets looks like this.'],
  tls: ['in the TLS handshake with', 'Check that the port speaks TLS, and that the server is not stuck.'],
  send: ['sending the request to', "The server stopped reading. Look at its log and its limit on a body's size."],
  wait: ['waiting for a reply from', "Look in the server's log for a handler that is slow or never answers."],
  download: [
    'reading the reply from',
    'Check that the server ends its reply, and that Content-Length is not too large.',
  ],
};

export function timedOut(exchange: Exchange): HttpFinding[] {
  const { failure, response } = exchange;
  if (failure?.kind !== 'timeout') return [];
  const { phase, afterMs, attempts = [] } = failure;
  const [doing, fix] = WORDS[phase];
  const expected = response?.wire?.declaredSize;
  return [
    {
      code: 'timed-out',
      severity: 'error',
      subject: exchange.url,
      message: `Nothing happened for ${afterMs / 1000} s while ${doing} ${serverOf(exchange)}.`,
      details:
        response && expected !== undefined
          ? [`${response.body.size} of ${expected} body bytes had arrived.`]
          : attempts.map(describeAttempt),
      evidence: { exchange: exchange.id, phase, afterMs, attempts },
      fixes: [advice(fix)],
    },
  ];
}
