import { advice } from '../../findings/advice.ts';
import { count } from '../../findings/wording.ts';
import { type Exchange, messagesOf, sideOf } from '../exchange.ts';
import type { HttpFinding } from '../findings.ts';

export function notCaptured(exchange: Exchange): HttpFinding[] {
  return messagesOf(exchange).flatMap((message) => {
    const { bytes, size, decoded } = message.body;
    // Decoded bytes can be fewer than those on the wire with nothing missing.
    if (bytes.length >= size || (decoded && bytes.length > 0)) return [];
    const what = `${sideOf(message)} body`;
    const kept = `${bytes.length} of ${count(size, 'byte')}`;
    const fromFile = exchange.source === 'har';
    return {
      code: 'not-captured',
      severity: 'info',
      subject: exchange.url,
      message: fromFile
        ? `The HAR file holds ${kept} of the ${what}.`
        : `The ${what} passed the capture limit: ${kept} were kept and checked.`,
      details: [],
      evidence: { exchange: exchange.id, what, count: size - bytes.length },
      fixes: fromFile || !('status' in message) ? [] : [advice('`devsonde http send -o FILE` saves a whole body.')],
    };
  });
}
