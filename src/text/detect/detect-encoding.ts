import { isAscii, isUtf8 } from 'node:buffer';
import { createRequire } from 'node:module';
import type * as Jschardet from 'jschardet';
import { findCharset } from '../charsets/registry.ts';

export interface Detection {
  /** A name that `charsetNamed` takes. */
  encoding: string;
  /** From 0 to 1. It ranks guesses, and is not a probability. */
  confidence: number;
}

const SAMPLE = 64 * 1024;

/** The likeliest encoding, or undefined for binary data and for one that devsonde cannot decode. */
export function detectEncoding(bytes: Uint8Array): Detection | undefined {
  // NUL may mean UTF-16, and ESC may mean ISO 2022.
  if (isUtf8(bytes) && !bytes.includes(0) && !(isAscii(bytes) && bytes.includes(0x1b))) {
    return { encoding: isAscii(bytes) ? 'ascii' : 'utf-8', confidence: 1 };
  }
  // Its models take about a third of a second to load.
  const { chardet } = createRequire(import.meta.url)('jschardet') as typeof Jschardet;
  // A long ASCII opening, such as a page's scripts, would fill the sample and say nothing.
  const firstHigh = bytes.findIndex((byte) => byte > 0x7f);
  const start = Math.max(0, firstHigh - 1024) & ~3;
  const { encoding, confidence } = chardet.detect(bytes.subarray(start, start + SAMPLE));
  const charset = encoding === null ? undefined : findCharset(encoding);
  return charset && { encoding: charset.name, confidence };
}
