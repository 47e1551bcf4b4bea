import type { Observer } from '../../src/http/capture/events.ts';
import { redact } from '../../src/http/redaction/redact.ts';
import { renderExchange } from './exchange-text.ts';
import type { View } from './exchange-views.ts';
import type { Channel } from './terminal.ts';

export interface PrinterOptions {
  view?: View | undefined;
  showSecrets?: boolean | undefined;
  redact?: readonly string[] | undefined;
  /** False leaves reply bodies out, for when they are saved to a file. */
  responseBody?: boolean | undefined;
  /** False prints each exchange whole when it ends, so that concurrent ones do not mix. */
  live?: boolean | undefined;
}

export type ExchangePrinter = Required<Pick<Observer, 'onHead' | 'onBody' | 'onExchange'>>;

/** Takes unmasked exchanges. `onExchange` alone is enough; with the other two, streams appear as they arrive. */
export function openExchangePrinter(channel: Channel, options: PrinterOptions = {}): ExchangePrinter {
  return {
    onHead() {},
    onBody() {},
    onExchange(exchange) {
      const { exchanges } = redact({ findings: [], exchanges: [exchange] }, options);
      channel.write(renderExchange(exchanges[0]!, channel.style));
    },
  };
}
