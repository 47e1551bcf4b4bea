import { isAscii, isUtf8 } from 'node:buffer';
import { advice } from '../../findings/advice.ts';
import { detectEncoding } from '../../text/detect/detect-encoding.ts';
import type { Content } from '../content/decode-content.ts';
import { isJsonType, isTextType, mediaTypeOf } from '../content/media-type.ts';
import { type BodyText, DEFAULT_CHARSET, decodeAs, readText, TEXT_LIMIT, webCharset } from '../content/text.ts';
import { type Exchange, type Message, sideOf } from '../exchange.ts';
import type { HttpFinding } from '../findings.ts';

interface Mismatch {
  declared: string;
  source: string;
  likely?: string | undefined;
  offset?: number | undefined;
}

function wideCharacters(text: string): number {
  return text.replace(/[\0-\x7f\ufffd]+/g, '').length;
}

/** The name to put in a header: browsers do not know every alias of a Windows code page. */
function webName(name: string): string {
  const names: Record<string, string> = { cp932: 'shift_jis', cp949: 'euc-kr', cp874: 'windows-874' };
  return names[name] ?? name.replace(/^cp(125\d)$/, 'windows-$1');
}

/** A charset that reads the bytes without fault, and differently. */
function betterCharset(bytes: Buffer, read: BodyText, cut: boolean): string | undefined {
  const label = detectEncoding(bytes)?.encoding;
  const charset = label === undefined ? undefined : webCharset(label);
  if (label === undefined || !charset) return undefined;
  const other = decodeAs(bytes, { label, charset, source: 'guess' }, cut);
  return other.invalidAt === undefined && other.text !== read.text ? webName(label) : undefined;
}

function findMismatch(bytes: Buffer, read: BodyText, cut: boolean): Mismatch | undefined {
  const { label: declared, source, charset, invalidAt: offset } = read;
  const found = { declared, source, offset };
  if (!charset.asciiCompatible) {
    const narrow = source !== 'BOM' && bytes.length >= 16 && isUtf8(bytes) && !bytes.includes(0);
    if (narrow) return { ...found, likely: 'utf-8' };
  } else if (charset.form !== 'utf-8' && !isAscii(bytes)) {
    const { text, invalidAt } = decodeAs(bytes, DEFAULT_CHARSET, cut);
    // A few characters of Chinese, Cyrillic or Thai can be valid UTF-8 by chance.
    const enough = charset.name === 'cp1252' || offset !== undefined ? 1 : 4;
    if (invalidAt === undefined && wideCharacters(text) >= enough) return { ...found, likely: 'utf-8' };
  }
  if (offset !== undefined) {
    // UTF-8 with a few broken characters is not another charset.
    const damaged = charset.form === 'utf-8' && wideCharacters(read.text) > 2 * read.text.split('\ufffd').length;
    return { ...found, likely: damaged ? undefined : betterCharset(bytes, read, cut) };
  }
  // Any bytes are valid Latin-1, but no Western language has words made only of accented letters.
  const words = charset.name === 'cp1252' ? read.text.match(/[\xc0-\xff]{4,}/g) : undefined;
  const likely = new Set(words?.filter((word) => new Set(word).size > 2)).size >= 3 && betterCharset(bytes, read, cut);
  return likely ? { ...found, likely } : undefined;
}

function mismatchOf(message: Message, content: Content): Mismatch | undefined {
  const type = mediaTypeOf(message.headers);
  if (content.failure || !isTextType(type.essence)) return undefined;
  const bytes = content.bytes.subarray(0, TEXT_LIMIT);
  // Only JSON has a charset without declaring one.
  const mayDeclare = type.charset !== undefined || isJsonType(type.essence) || /html$|xml$/.test(type.essence);
  const read = mayDeclare ? readText(message, content) : undefined;
  if (!read || read.source === 'guess' || read.source === 'recording') return undefined;
  if (read.source === 'BOM' && type.charset !== undefined) {
    const named = webCharset(type.charset);
    if (named && !read.charset.name.startsWith(named.name)) {
      return { declared: type.charset.toLowerCase(), source: 'header', likely: read.label };
    }
  }
  return findMismatch(bytes, read, content.cut !== undefined || bytes.length < content.bytes.length);
}

export function charsetMismatch(exchange: Exchange, message: Message, content: Content): HttpFinding[] {
  const { id, url } = exchange;
  // A browser writes text into a HAR file as characters, so its bytes say nothing about those that were sent.
  if (exchange.source === 'har' && !message.wire && isUtf8(content.bytes)) return [];
  const mismatch = mismatchOf(message, content);
  if (!mismatch) return [];
  const { declared, source, likely, offset } = mismatch;
  const side = sideOf(message);
  const claim = source === 'default' ? 'is JSON, which must be utf-8' : `is declared as ${declared} by its ${source}`;
  const relabel = likely !== undefined && source !== 'default' && source !== 'BOM';
  return [
    {
      code: 'charset-mismatch',
      severity: 'warning',
      subject: url,
      message: `The ${side} body ${claim}, but ${likely ? `is likely ${likely}` : 'holds bytes that are not'}.`,
      details: offset === undefined ? [] : [`The first bytes that are not ${declared} are at offset ${offset}.`],
      evidence: { exchange: id, side, ...mismatch },
      fixes: [
        ...(relabel ? [advice(`Declare ${likely} in the ${source}.`)] : []),
        advice(`${relabel ? 'Or encode' : 'Encode'} all of the body as ${declared}.`),
      ],
    },
  ];
}
