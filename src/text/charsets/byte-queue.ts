interface ByteQueue {
  push(bytes: Uint8Array): void;
  /** What is queued, valid until the next change. */
  bytes(): Buffer;
  drop(length: number): void;
}

/** Reuses one buffer, because the collector lets tens of megabytes of dead buffers pile up. */
export function createByteQueue(): ByteQueue {
  let store = Buffer.alloc(0);
  let filled = 0;
  return {
    push(bytes) {
      const needed = filled + bytes.length;
      if (needed > store.length) store = Buffer.concat([store.subarray(0, filled)], needed + (needed >> 2));
      store.set(bytes, filled);
      filled = needed;
    },
    bytes: () => store.subarray(0, filled),
    drop(length) {
      store.copyWithin(0, length, filled);
      filled -= length;
    },
  };
}

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}
