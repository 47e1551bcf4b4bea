import { isUtf8 } from 'node:buffer';
import type { Exchange, Message } from '../../src/http/exchange.ts';

function messageJson({ body, wire, ...rest }: Message): object {
  const content = isUtf8(body.bytes) ? { text: body.bytes.toString() } : { base64: body.bytes.toString('base64') };
  return {
    ...rest,
    body: { size: body.size, captured: body.bytes.length, ...content },
    wire: wire && { ...wire, bytes: undefined, captured: wire.bytes.length, base64: wire.bytes.toString('base64') },
  };
}

/** An exchange with its bytes in forms that JSON can hold. */
export function exchangeJson({ request, interim, response, ...rest }: Exchange): object {
  return {
    ...rest,
    startedAt: new Date(rest.startedAt).toISOString(),
    request: request && messageJson(request),
    interim: interim.map(messageJson),
    response: response && messageJson(response),
  };
}
