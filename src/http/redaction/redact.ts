// The one step between checks and views. A view shows whatever it is given.
import { isUtf8 } from 'node:buffer';
import { decodeContent } from '../content/decode-content.ts';
import { type Exchange, type Header, headersNamed, type Message, type Span, type Wire } from '../exchange.ts';
import type { HttpFinding, HttpReport } from '../findings.ts';
import { NO_BYTES } from '../wire/recording.ts';
import { maskBytes } from './body-bytes.ts';
import { maskHeaderValue, maskLine } from './secrets.ts';
import { type RedactOptions, type SecretNames, secretNames } from './names.ts';

export type { RedactOptions } from './names.ts';
export { createTextMasker } from './text-masker.ts';

function redactHeader(header: Header, names: SecretNames): Header {
  const value = maskHeaderValue(header.name, header.value, names);
  return value === header.value ? header : { ...header, value, masked: true };
}

function isPlainText(bytes: Buffer): boolean {
  return isUtf8(bytes) && !/[\x00-\x08\x0e-\x1f]/.test(bytes.toString('latin1'));
}

/** A body that was not `decoded` and now is could not be masked in place. */
function redactBody(message: Message, names: SecretNames): Message['body'] {
  const { body, headers } = message;
  if (body.bytes.length === 0) return body;
  const type = headersNamed(headers, 'content-type').at(-1)?.value ?? '';
  const { bytes, codings, cut, failure } = decodeContent(message);
  // A body that is only labelled as compressed can be read as it is.
  if (codings.length === 0 || body.decoded || (failure?.undecoded && isPlainText(body.bytes))) {
    const masked = maskBytes(body.bytes, type, names);
    return masked === body.bytes ? body : { ...body, bytes: masked, masked: true };
  }
  if (failure?.undecoded) return { ...body, bytes: NO_BYTES, decoded: true };
  const masked = maskBytes(bytes, type, names);
  const decoded: Message['body'] = {
    ...body,
    bytes: masked,
    decoded: true,
    ...(cut === 'capture' && { partial: true }),
  };
  if (masked !== bytes) return { ...decoded, masked: true };
  return cut || failure ? decoded : body;
}

function redactWire(message: Message, wire: Wire, body: Message['body'], names: SecretNames): Wire {
  const withheld = body.decoded && !message.body.decoded;
  const original = withheld ? wire.bytes.subarray(0, wire.headSize) : wire.bytes;
  let bytes = original;
  function writable(): Buffer {
    if (bytes === original) bytes = Buffer.alloc(original.length, original);
    return bytes;
  }
  function mask({ start, end }: Span, masker: (text: string) => string): void {
    const text = bytes.toString('latin1', start, end);
    const masked = masker(text);
    if (masked !== text) writable().write(masked, start, 'latin1');
  }

  if (!withheld && !wire.bodyWithheld && body !== message.body) {
    let at = 0;
    for (const { start, end } of wire.bodySpans) at += body.bytes.copy(writable(), start, at, at + end - start);
  }
  mask({ start: 0, end: wire.headSize }, (head) =>
    head.replace(/(?<= )[^\r\n]*?(?= HTTP\/|[\r\n]|$)/i, (target) => maskLine(target, 'form', names)),
  );
  for (const { name, valueSpan } of [...message.headers, ...message.trailers]) {
    if (valueSpan) mask(valueSpan, (value) => maskHeaderValue(name, value, names));
  }
  const surplus = wire.faults.find(({ kind }) => kind === 'surplus-bytes');
  if (surplus) {
    mask({ start: surplus.span.start, end: bytes.length }, (text) =>
      maskBytes(Buffer.from(text, 'latin1'), '', names).toString('latin1'),
    );
  }
  // A window on the old bytes would keep the withheld body within reach.
  if (withheld) return { ...wire, bytes: writable(), bodySpans: [], bodyWithheld: true };
  return bytes === original ? wire : { ...wire, bytes };
}

function redactMessage<Kind extends Message>(message: Kind, names: SecretNames): Kind {
  let body = redactBody(message, names);
  const wire = message.wire && redactWire(message, message.wire, body, names);
  // An untouched body is a window on the unmasked head.
  if (body === message.body && wire !== message.wire) {
    const [span, ...others] = wire!.bodySpans;
    if (span && others.length === 0) body = { ...body, bytes: wire!.bytes.subarray(span.start, span.end) };
  }
  return {
    ...message,
    ...('target' in message
      ? { target: maskLine(message.target, 'form', names) }
      : { reason: maskLine(message.reason, 'form', names) }),
    headers: message.headers.map((header) => redactHeader(header, names)),
    trailers: message.trailers.map((header) => redactHeader(header, names)),
    body,
    ...(wire && { wire }),
  };
}

function redactStrings<Data>(data: Data, names: SecretNames): Data {
  return JSON.parse(JSON.stringify(data), (_, value: unknown) =>
    typeof value === 'string' ? maskLine(value, /^\w+:\/\/\S*$/.test(value) ? 'form' : 'text', names) : value,
  ) as Data;
}

/** Returns a masked copy, and leaves the exchange as it was. Its messages may still be arriving. */
export function redactExchange(exchange: Exchange, options: RedactOptions = {}): Exchange {
  if (options.showSecrets) return exchange;
  const names = secretNames(options);
  const { url, request, interim, response, failure, rejection } = exchange;
  return {
    ...exchange,
    url: maskLine(url, 'form', names),
    ...(request && { request: redactMessage(request, names) }),
    interim: interim.map((message) => redactMessage(message, names)),
    ...(response && { response: redactMessage(response, names) }),
    ...(failure && { failure: redactStrings(failure, names) }),
    ...(rejection && { rejection: redactStrings(rejection, names) }),
  };
}

export function redactFindings(findings: readonly HttpFinding[], options: RedactOptions = {}): HttpFinding[] {
  return options.showSecrets ? [...findings] : redactStrings([...findings], secretNames(options));
}

export function redact({ findings, exchanges }: HttpReport, options: RedactOptions = {}): HttpReport {
  return {
    findings: redactFindings(findings, options),
    exchanges: exchanges.map((exchange) => redactExchange(exchange, options)),
  };
}
