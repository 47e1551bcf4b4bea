// One outgoing connection, which reports all that happens to it as events.
import { connect, isIP, type Socket } from 'node:net';
import type { ConnectionChange } from '../capture/events.ts';
import { addressesOf, causeOf, tlsFactsOf } from '../capture/socket-facts.ts';
import type { Attempt, FailureCause } from '../exchange.ts';

export interface ConnectOptions {
  host: string;
  port: number;
  secure: boolean;
  ca?: string | undefined;
}

export interface OpenConnection {
  /** Resolves when all of the bytes are with the operating system, or the connection has ended. */
  write(bytes: Buffer): Promise<void>;
  end(cause: FailureCause): void;
}

// A write is reported before it is known to have left, so small ones keep a reset from overstating what was sent.
const WRITE_SIZE = 64 * 1024;
// Node's default of 250 ms gives up on a distant server's first address while it is answering.
const ATTEMPT_TIMEOUT_MS = 2000;

/** `onReady` is called once the connection is fit to carry a request: a certificate that fails ends it instead. */
export async function openConnection(
  { host, port, secure, ca }: ConnectOptions,
  report: (change: ConnectionChange) => void,
  onReady: () => void,
): Promise<OpenConnection> {
  const tls = secure ? await import('node:tls') : undefined;
  const attempts: Attempt[] = [];
  const plain = connect({
    host,
    port,
    noDelay: true,
    autoSelectFamily: true,
    autoSelectFamilyAttemptTimeout: ATTEMPT_TIMEOUT_MS,
  });
  let socket: Socket = plain;
  let ended = false;

  function end(cause: FailureCause): void {
    if (ended) return;
    ended = true;
    const unconnected = cause.kind === 'timeout' && plain.connecting;
    socket.destroy();
    plain.destroy();
    report({ type: 'ended', cause: unconnected ? { ...cause, attempts } : cause });
  }

  function fail(error: unknown): void {
    end(causeOf(error));
  }

  function listen(): void {
    socket.on('data', (bytes) => report({ type: 'received', bytes })).on('end', () => end({ kind: 'closed' }));
    onReady();
  }

  plain.on('error', fail);
  plain.once('lookup', (error) => error || report({ type: 'resolved' }));
  plain.on('connectionAttempt', (address: string) => attempts.push({ address, port, code: 'ETIMEDOUT' }));
  plain.on('connectionAttemptFailed', (address: string, _port: number, _family: number, error: { code: string }) => {
    for (const attempt of attempts) if (attempt.address === address) attempt.code = error.code;
  });
  plain.once('connect', () => {
    report({ type: 'connected', ...addressesOf(plain) });
    if (!tls) return listen();
    // Node would drop a certificate that it rejects. It is still verified, and the verdict is enforced below.
    const encrypted = tls.connect({
      socket: plain,
      host,
      servername: isIP(host) ? undefined : host.replace(/\.$/, ''),
      ca,
      ALPNProtocols: ['http/1.1'],
      rejectUnauthorized: false,
    });
    socket = encrypted;
    encrypted.on('error', fail).once('secureConnect', () => {
      const facts = tlsFactsOf(encrypted);
      report({ type: 'secured', tls: facts });
      if (facts.verifyError === undefined) listen();
      else end({ kind: 'error', code: facts.verifyError, message: 'the certificate did not verify' });
    });
  });

  async function write(all: Buffer): Promise<void> {
    for (let at = 0; at < all.length && !ended; at += WRITE_SIZE) {
      const bytes = all.subarray(at, at + WRITE_SIZE);
      report({ type: 'sent', bytes });
      await new Promise((resolve) => socket.write(bytes, resolve));
      // A turn of the event loop lets an early reply, such as a 413, be read before the next write fails.
      if (at + WRITE_SIZE < all.length) await new Promise((resolve) => setImmediate(resolve));
    }
  }

  return { write, end };
}
