// What the hooks in a program report, and its form on disk.
import type { ConnectionChange, Opened } from '../capture/events.ts';
import type { FailureCause, Header, Side } from '../exchange.ts';

export type Gap = 'onread' | 'http2' | 'stopped' | 'still-running';

/** Everything but bytes. Each note is about one channel: a connection or an HTTP/2 stream. */
export type Note =
  | Exclude<ConnectionChange, Opened | { bytes: Buffer }>
  | (Omit<Opened, 'via'> & { via?: number | undefined; http2?: true })
  | { type: 'stream'; connection: number | undefined; headers: Header[] }
  | { type: 'stream-head'; headers: Header[] }
  | { type: 'stream-trailers'; side: Side; headers: Header[] }
  | { type: 'stream-ended'; wholeRequest: boolean; cause?: FailureCause | undefined }
  | { type: 'missed'; gap: Gap };

type Direction = 'sent' | 'received';

export interface Sink {
  note(channel: number, at: number, note: Note): void;
  /** The bytes are only valid during the call. */
  bytes(channel: number, at: number, direction: Direction, bytes: Buffer): void;
}

/** A record is its payload's size (4 bytes), its kind (1), its channel (4), its time (8), then the payload. */
export const HEADER_BYTES = 17;
export const MAX_PAYLOAD_BYTES = 512 * 1024;
/** `next` is the last record of a segment. A note's payload is JSON. */
export const KIND = { note: 0, sent: 1, received: 2, next: 3 } as const;

/** Empty files in the spool: a Node process loaded the tap, and one had to stop recording. */
export const MARKERS = { loaded: 'loaded', stopped: 'stopped' } as const;

export function writeHeader(target: Buffer, size: number, kind: number, channel: number, at: number): void {
  target.writeUInt32LE(size, 0);
  target[4] = kind;
  target.writeUInt32LE(channel, 5);
  target.writeDoubleLE(at, 9);
}

/** Hands on the whole records at the start of `bytes`. The writer may be half way through the last one. */
export function readRecords(bytes: Buffer, sink: Sink): { used: number; segmentEnded: boolean } {
  let used = 0;
  while (used + HEADER_BYTES <= bytes.length) {
    const start = used + HEADER_BYTES;
    const end = start + bytes.readUInt32LE(used);
    if (end > bytes.length) break;
    const kind = bytes[used + 4];
    if (kind === KIND.next) return { used: end, segmentEnded: true };
    const channel = bytes.readUInt32LE(used + 5);
    const at = bytes.readDoubleLE(used + 9);
    if (kind === KIND.note) sink.note(channel, at, JSON.parse(bytes.toString('utf8', start, end)) as Note);
    else sink.bytes(channel, at, kind === KIND.sent ? 'sent' : 'received', bytes.subarray(start, end));
    used = end;
  }
  return { used, segmentEnded: false };
}
