import type { Span, Wire } from '../exchange.ts';

export const NO_BYTES: Buffer = Buffer.alloc(0);

/** The kept bytes of one message. They are copied, so a source may reuse its buffers. */
export class Recording {
  /** How many bytes to keep, from the start of the message. */
  limit = Number.POSITIVE_INFINITY;
  #buffer = NO_BYTES;
  #kept = 0;

  add(bytes: Buffer, start: number, end: number): void {
    const kept = Math.min(this.#kept + end - start, this.limit);
    if (kept <= this.#kept) return;
    if (kept > this.#buffer.length) {
      // Zero-filled and unpooled: what lies behind a recording must not hold another message's secrets.
      const larger = Buffer.alloc(Math.min(Math.max(kept, this.#buffer.length * 2, 512), this.limit));
      this.#buffer.copy(larger, 0, 0, this.#kept);
      this.#buffer = larger;
    }
    bytes.copy(this.#buffer, this.#kept, start, start + kept - this.#kept);
    this.#kept = kept;
  }

  get bytes(): Buffer {
    return this.#buffer.subarray(0, Math.min(this.#kept, this.limit));
  }
}

export function bodyBytes({ bytes, bodySpans }: Wire): Buffer {
  const slice = ({ start, end }: Span): Buffer => bytes.subarray(start, end);
  return bodySpans.length === 1 ? slice(bodySpans[0]!) : Buffer.concat(bodySpans.map(slice));
}
