// A body's content as text, read the way a browser reads it.
import { isUtf8 } from 'node:buffer';
import { createDecoder } from '../../text/charsets/decoder.ts';
import { type Charset, charsetNamed, findCharset, UTF8 } from '../../text/charsets/registry.ts';
import { detectEncoding } from '../../text/detect/detect-encoding.ts';
import type { Message } from '../exchange.ts';
import type { Content } from './decode-content.ts';
import { formatOf, isJsonType, isTextType, type MediaType, mediaTypeOf } from './media-type.ts';

type CharsetSource = 'BOM' | 'header' | 'meta tag' | 'XML declaration' | 'default' | 'guess' | 'recording';

export interface CharsetChoice {
  /** As the source spells it, in lower case. */
  label: string;
  charset: Charset;
  source: CharsetSource;
}

export interface BodyText extends CharsetChoice {
  /** With U+FFFD for bytes that are not in the charset. */
  text: string;
  /** Where the first such bytes are in the content. */
  invalidAt?: number | undefined;
}

export const DEFAULT_CHARSET: CharsetChoice = { label: 'utf-8', charset: UTF8, source: 'default' };

/** On the web these labels mean a larger set. */
const SUPERSETS: Readonly<Record<string, string>> = {
  ascii: 'cp1252',
  'iso-8859-1': 'cp1252',
  'iso-8859-9': 'cp1254',
  'iso-8859-11': 'cp874',
  'tis-620': 'cp874',
  gb2312: 'gb18030',
  gbk: 'gb18030',
  shift_jis: 'cp932',
  'euc-kr': 'cp949',
  big5: 'big5-hkscs',
};

const MARKS = [
  ['efbbbf', 'utf-8'],
  ['fffe0000', 'utf-32le'],
  ['0000feff', 'utf-32be'],
  ['fffe', 'utf-16le'],
  ['feff', 'utf-16be'],
] as const;

const PRESCAN = 1024;

export function webCharset(label: string): Charset | undefined {
  const charset = findCharset(label);
  return charset && charsetNamed(SUPERSETS[charset.name] ?? charset.name);
}

function choice(label: string | undefined, source: CharsetSource): CharsetChoice | undefined {
  const charset = label === undefined ? undefined : webCharset(label);
  return charset && { label: label!.toLowerCase(), charset, source };
}

function declaredInside(bytes: Buffer, essence: string): CharsetChoice | undefined {
  const start = bytes.toString('latin1', 0, PRESCAN).replace(/<!--.*?(-->|$)/gs, '');
  const found = /^(text\/html)?$/.test(essence)
    ? choice(/<meta\s[^>]*?charset\s*=\s*["']?\s*([\w.:-]+)/i.exec(start)?.[1], 'meta tag')
    : /[/+]xml$/.test(essence)
      ? choice(/^<\?xml\s[^>]*?encoding\s*=\s*["']([\w.:-]+)/.exec(start)?.[1], 'XML declaration')
      : undefined;
  // A declaration that could be read as ASCII is not in UTF-16, whatever it says.
  return found?.charset.asciiCompatible ? found : undefined;
}

export function declaredCharset(bytes: Buffer, { essence, charset }: MediaType): CharsetChoice | undefined {
  const start = bytes.toString('hex', 0, 4);
  const marked = MARKS.find(([mark]) => start.startsWith(mark))?.[1];
  return choice(marked, 'BOM') ?? choice(charset, 'header') ?? declaredInside(bytes, essence);
}

/** With `cut`, the bytes may end in the middle of a character. */
export function decodeAs(bytes: Buffer, chosen: CharsetChoice, cut: boolean): BodyText {
  let text = '';
  let invalidAt: number | undefined;
  const decoder = createDecoder(chosen.charset, {
    text: (piece) => (text += piece),
    invalid({ offset }) {
      invalidAt ??= offset;
      text += '\ufffd';
    },
  });
  decoder.write(bytes);
  if (!cut) decoder.end();
  else if (chosen.charset.form === 'utf-8' && invalidAt === undefined && isUtf8(bytes)) decoder.end();
  return { ...chosen, text, invalidAt };
}

/** How much of a body is read as text. */
export const TEXT_LIMIT: number = 1024 * 1024;

/** The first `limit` bytes of the content as text, or undefined when it is binary. */
export function readText(
  { headers, body, wire }: Message,
  content: Content,
  limit: number = TEXT_LIMIT,
): BodyText | undefined {
  const bytes = content.bytes.subarray(0, limit);
  if (formatOf(bytes)) return undefined;
  const cut = content.cut !== undefined || content.failure !== undefined || bytes.length < content.bytes.length;
  const type = mediaTypeOf(headers);
  let declared = declaredCharset(bytes, type);
  // A browser's HAR holds characters, whatever charset they came in.
  if (!wire && body.decoded && declared && declared.charset.form !== 'utf-8' && isUtf8(content.bytes)) {
    declared = choice('utf-8', 'recording');
  }
  if (declared?.charset.asciiCompatible !== false && bytes.includes(0)) return undefined;

  const read = decodeAs(bytes, declared ?? DEFAULT_CHARSET, cut);
  if (read.text.includes('\0')) return undefined;
  if (read.invalidAt === undefined) return read;
  // Frameworks add a charset to every type, images included.
  if (!isTextType(type.essence) || content.failure?.undecoded) return undefined;
  if (declared || isJsonType(type.essence)) return read;
  const guess = choice(detectEncoding(bytes)?.encoding, 'guess');
  return guess && decodeAs(bytes, guess, cut);
}
