import type { Finding } from '../findings/finding.ts';
import type {
  Attempt,
  Certificate,
  Exchange,
  Fault,
  Framing,
  FramingFault,
  Phase,
  Side,
  SyntaxFault,
} from './exchange.ts';

/** `exchange` is the id of the exchange. A finding points at bytes and never quotes a header's value. */
type About<Code extends string, Evidence> = Finding<Code, { exchange: number } & Evidence>;

export type HttpFinding =
  | About<'connect-failed', { code: string; attempts: Attempt[] }>
  | About<'tls-failed', { code: string; chain: Certificate[] }>
  | About<'timed-out', { phase: Phase; afterMs: number; attempts: Attempt[] }>
  | About<'connection-reset', { phase: Phase; code?: string; idleMs?: number }>
  | About<'malformed-message', { side: Side; faults: Fault<SyntaxFault>[] }>
  | About<'framing-ambiguous', { side: Side; faults: Fault<FramingFault>[] }>
  | About<'body-truncated', { framing?: Framing; received: number; expected?: number; code?: string }>;

export interface HttpReport {
  findings: HttpFinding[];
  exchanges: Exchange[];
}
