import type { Message } from '../exchange.ts';
import { CodingError, type CodingFault, codingsOf, type Decompressor } from './codings.ts';
import { decompressorsFor } from './decompressor.ts';

export const DECODE_LIMIT: number = 8 * 1024 * 1024;

export interface Content {
  /** What could be decoded, also before a failure. When a failure left nothing, the bytes that it happened in. */
  bytes: Buffer;
  /** As the headers give them, without `identity`. */
  codings: string[];
  /** There is more than `bytes`: decoding stopped at its limit, or the body was not captured to its end. */
  cut?: 'limit' | 'capture';
  /** `undecoded`: `bytes` are the input of this coding. */
  failure?: { coding: string; kind: CodingFault; message: string; undecoded: boolean };
}

function failed({ codings, cut }: Content, error: unknown, input: Buffer, output?: Buffer): Content {
  if (!(error instanceof CodingError)) throw error;
  const { coding, kind, message } = error;
  const failure = { coding, kind, message, undecoded: !output };
  return { bytes: output ?? input, codings, ...(cut && { cut }), failure };
}

function undo(content: Content, decompressor: Decompressor, limit: number): Content {
  const pieces: Buffer[] = [];
  let size = 0;
  try {
    for (const piece of decompressor.feed(content.bytes, true)) {
      pieces.push(piece);
      size += piece.length;
      if (size > limit) return { ...content, bytes: Buffer.concat(pieces, limit), cut: 'limit' };
    }
  } catch (error) {
    const expected = content.cut && error instanceof CodingError && error.kind === 'truncated';
    if (!expected) return failed(content, error, content.bytes, size > 0 ? Buffer.concat(pieces) : undefined);
  }
  return { ...content, bytes: Buffer.concat(pieces) };
}

/** Undoes a body's codings, and inflates no more than `limit` bytes. A body that needs no decoding is not cut. */
export function decodeContent(
  { headers, body, complete }: Pick<Message, 'headers' | 'body' | 'complete'>,
  limit: number = DECODE_LIMIT,
): Content {
  let content: Content = { bytes: body.bytes, codings: codingsOf(headers) };
  if (!complete || body.partial || (!body.decoded && body.bytes.length < body.size)) content.cut = 'capture';
  // Masking keeps what an earlier call returned.
  if (body.decoded && content.codings.length > 0 && body.bytes.length === DECODE_LIMIT) content.cut = 'limit';
  if (body.decoded || body.bytes.length === 0) return content;

  let decompressors: Decompressor[];
  try {
    decompressors = decompressorsFor(content.codings);
  } catch (error) {
    return failed(content, error, body.bytes);
  }
  for (const decompressor of decompressors) {
    // A small limit must not starve the codings that are still to be undone.
    const innermost = decompressor === decompressors.at(-1);
    content = undo(content, decompressor, innermost ? limit : Math.max(limit, DECODE_LIMIT));
    if (!content.failure) continue;
    if (!innermost) content.failure.undecoded = true;
    break;
  }
  return content;
}
