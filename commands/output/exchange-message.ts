// One request or response as text.
import { isUtf8 } from 'node:buffer';
import { count } from '../../src/findings/wording.ts';
import { type Header, headersNamed, type Message, type Wire } from '../../src/http/exchange.ts';
import { printable, printableBlock } from '../../src/text/printable.ts';
import type { Style } from './style.ts';

const BODY_SHOWN = 1024 * 1024;
const SURPLUS_SHOWN = 200;

/** Takes one character per byte. UTF-8 is shown as text, and other high bytes as escapes. */
function showBytes(latin1: string): string {
  return printable(
    latin1.replace(/[\x80-\xff]+/g, (run) => {
      const bytes = Buffer.from(run, 'latin1');
      return isUtf8(bytes) ? bytes.toString() : bytes.toString('hex').replace(/../g, '\\x$&');
    }),
  );
}

/** The head's own bytes, with a line of carets under each fault. */
function wireHead({ bytes, headSize, faults }: Wire, mark: string, style: Style): string[] {
  const lines: string[] = [];
  for (const { 0: raw, index: at } of bytes.toString('latin1', 0, headSize).matchAll(/[^\n]*\n|[^\n]+/g)) {
    const line = raw.replace(/\r?\n$/, '');
    if (line === '' && at + raw.length === headSize) break;
    const text = showBytes(line);
    lines.push(`${mark} ${at === 0 ? style.bold(text) : text.replace(/^[^:]+(?=:)/, style.cyan)}`);
    for (const { kind, span } of faults) {
      if (span.start < at || span.start >= at + raw.length) continue;
      const indent = showBytes(line.slice(0, span.start - at)).length;
      const width = showBytes(line.slice(span.start - at, span.end - at)).length;
      lines.push(`  ${' '.repeat(indent)}${style.red(`${'^'.repeat(Math.max(1, width))} ${kind}`)}`);
    }
  }
  return lines;
}

function fieldLines(fields: readonly Header[], mark: string, style: Style): string[] {
  return fields.map(({ name, value }) => `${mark} ${style.cyan(showBytes(name))}: ${showBytes(value)}`);
}

function decodedHead(message: Message, mark: string, style: Style): string[] {
  const first =
    'status' in message
      ? [message.version, message.status, message.reason]
      : [message.method, message.target, message.version];
  return [`${mark} ${style.bold(showBytes(first.join(' ').trim()))}`, ...fieldLines(message.headers, mark, style)];
}

function bodyText({ body, complete }: Message): string | undefined {
  const bytes = body.bytes.subarray(0, BODY_SHOWN);
  if (bytes.includes(0)) return undefined;
  try {
    // A body that was cut may end in the middle of a character.
    const stream = !complete || bytes.length < body.size;
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes, { stream });
  } catch {
    return undefined;
  }
}

function bodyLines(message: Message, style: Style): string[] {
  const { bytes, size } = message.body;
  if (size === 0) return [];
  const text = bodyText(message);
  const coding = headersNamed(message.headers, 'content-encoding')
    .map(({ value }) => showBytes(value))
    .join(', ');
  const summary = `[${count(size, 'byte')}, ${coding ? `encoded as ${coding}` : 'not UTF-8 text'}; --format json has them]`;
  return [
    '',
    text === undefined ? style.dim(summary) : printableBlock(text).replace(/\n$/, ''),
    ...(text !== undefined && bytes.length > BODY_SHOWN
      ? [style.yellow('[only the first 1 MiB is shown; --format json has more]')]
      : []),
    ...(bytes.length < size
      ? [style.yellow(`[capture limit: only the first ${bytes.length} of ${size} bytes were kept]`)]
      : []),
  ];
}

function surplusLines({ bytes, faults }: Wire, style: Style): string[] {
  const span = faults.find(({ kind }) => kind === 'surplus-bytes')?.span;
  if (!span) return [];
  const size = span.end - span.start;
  const shown = showBytes(bytes.toString('latin1', span.start, span.start + SURPLUS_SHOWN));
  return [`${style.red(`[${count(size, 'byte')} after the end]`)} ${shown}${size > SURPLUS_SHOWN ? '...' : ''}`];
}

export function messageLines(message: Message, style: Style): string[] {
  const { wire, trailers } = message;
  const mark = style.dim('status' in message ? '<' : '>');
  return [
    ...(wire ? wireHead(wire, mark, style) : decodedHead(message, mark, style)),
    ...bodyLines(message, style),
    ...(trailers.length > 0 ? ['', ...fieldLines(trailers, mark, style)] : []),
    ...(wire ? surplusLines(wire, style) : []),
  ];
}
