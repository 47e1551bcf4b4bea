// The one step between checks and views. A view shows whatever it is given.
import type { Exchange, Header, Message, Span, Wire } from '../exchange.ts';
import type { HttpReport } from '../findings.ts';
import { bodyBytes } from '../wire/recording.ts';
import { maskHeaderLines, maskHeaderValue, maskUrlPasswords } from './secrets.ts';

export interface RedactOptions {
  showSecrets?: boolean | undefined;
}

function redactHeader(header: Header): Header {
  const value = maskHeaderValue(header.name, header.value);
  return value === header.value ? header : { ...header, value, masked: true };
}

function redactWire(wire: Wire, fields: readonly Header[]): Wire {
  let { bytes } = wire;
  function mask({ start, end }: Span, masker: (text: string) => string): void {
    const text = bytes.toString('latin1', start, end);
    const masked = masker(text);
    if (masked === text) return;
    if (bytes === wire.bytes) bytes = Buffer.from(bytes);
    bytes.write(masked, start, 'latin1');
  }

  mask({ start: 0, end: wire.headSize }, maskUrlPasswords);
  for (const { name, valueSpan } of fields) if (valueSpan) mask(valueSpan, (value) => maskHeaderValue(name, value));
  const unparsed =
    wire.framing === 'unknown' ? wire.headSize : wire.faults.find(({ kind }) => kind === 'surplus-bytes')?.span.start;
  if (unparsed !== undefined) mask({ start: unparsed, end: bytes.length }, maskHeaderLines);
  return bytes === wire.bytes ? wire : { ...wire, bytes };
}

function redactMessage<Kind extends Message>(message: Kind): Kind {
  const { headers, trailers, body } = message;
  const wire = message.wire && redactWire(message.wire, [...headers, ...trailers]);
  return {
    ...message,
    ...('target' in message ? { target: maskUrlPasswords(message.target) } : {}),
    headers: headers.map(redactHeader),
    trailers: trailers.map(redactHeader),
    // The old body is a window on the unmasked bytes.
    ...(wire && wire !== message.wire ? { wire, body: { ...body, bytes: bodyBytes(wire) } } : {}),
  };
}

function redactExchange(exchange: Exchange): Exchange {
  const { url, request, interim, response } = exchange;
  return {
    ...exchange,
    url: maskUrlPasswords(url),
    ...(request && { request: redactMessage(request) }),
    interim: interim.map(redactMessage),
    ...(response && { response: redactMessage(response) }),
  };
}

/** Returns a masked copy, and leaves the report as it was. */
export function redact(report: HttpReport, { showSecrets }: RedactOptions = {}): HttpReport {
  if (showSecrets) return report;
  const findings = JSON.stringify(report.findings, (_, value: unknown) =>
    typeof value === 'string' ? maskUrlPasswords(value) : value,
  );
  return { findings: JSON.parse(findings) as HttpReport['findings'], exchanges: report.exchanges.map(redactExchange) };
}
