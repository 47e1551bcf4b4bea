// What the two checks on the parser's faults share.
import { advice } from '../../findings/advice.ts';
import type { Finding, Severity } from '../../findings/finding.ts';
import { type Exchange, type Fault, messagesOf, type Side, sideOf } from '../exchange.ts';

export type FaultWords<Kind extends string> = Readonly<
  Record<Kind, { severity: Severity; problem: string; fix: string }>
>;

/** One finding for each message that has any of the faults in `words`. */
export function faultFindings<Code extends string, Kind extends Fault['kind']>(
  exchange: Exchange,
  code: Code,
  words: FaultWords<Kind>,
): Finding<Code, { exchange: number; side: Side; faults: Fault<Kind>[] }>[] {
  return messagesOf(exchange).flatMap((message) => {
    const faults = message.wire?.faults.filter((fault): fault is Fault<Kind> => fault.kind in words) ?? [];
    if (faults.length === 0) return [];
    const side = sideOf(message);
    const kinds = [...new Set(faults.map(({ kind }) => kind))];
    const worst = words[kinds.find((kind) => words[kind].severity === 'error') ?? kinds[0]!];
    const refused = side === 'response' && exchange.rejection !== undefined;
    return {
      code,
      severity: refused ? 'error' : worst.severity,
      subject: exchange.url,
      message: `The ${side} ${worst.problem}.`,
      details: kinds.map((kind) => {
        const offsets = faults.filter((fault) => fault.kind === kind).map(({ span }) => span.start);
        return `At byte ${offsets.join(', ')}${words[kind] === worst ? '' : `, it also ${words[kind].problem}`}.`;
      }),
      evidence: { exchange: exchange.id, side, faults },
      fixes: [advice(kinds.map((kind) => words[kind].fix).join(' '))],
    };
  });
}
