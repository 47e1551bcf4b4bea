// One client socket. Nothing about it is reported until it is known to carry HTTP.
import type { Socket } from 'node:net';
import type { TLSSocket } from 'node:tls';
import { systemCode } from '../../findings/error.ts';
import type { Opened } from '../capture/events.ts';
import { addressesOf, causeOf, tlsFactsOf } from '../capture/socket-facts.ts';
import { type FailureCause, hostAndPort } from '../exchange.ts';
import type { Note, Sink } from './records.ts';
import { sniffRequest } from './request-line.ts';

/** What all the hooks of one thread share. */
export interface Reporter {
  sink: Sink;
  now: () => number;
  nextChannel: () => number;
}

export interface Endpoint {
  host: string;
  port: number;
  via?: number | undefined;
  /** The program reads into its own buffer, out of our sight. */
  onread?: boolean;
}

export class TappedSocket {
  readonly channel: number;
  readonly endpoint: Endpoint;
  state: 'undecided' | 'http' | 'http2' | 'ignored' = 'undecided';
  readonly #socket: Socket;
  readonly #reporter: Reporter;
  readonly #secure: boolean;
  readonly #openedAt: number;
  readonly #heldNotes: [number, Note][] = [];
  /** Written by the program, but not yet known to be HTTP or not yet able to leave. */
  #queued: Buffer[] = [];
  #ready = false;
  #timedOut = false;
  #lastActive: number;

  constructor(socket: Socket, endpoint: Endpoint, reporter: Reporter) {
    this.channel = reporter.nextChannel();
    this.endpoint = endpoint;
    this.#socket = socket;
    this.#reporter = reporter;
    this.#secure = 'encrypted' in socket;
    this.#openedAt = this.#lastActive = reporter.now();
  }

  #note(note: Note): void {
    const at = this.#reporter.now();
    if (this.state === 'undecided') this.#heldNotes.push([at, note]);
    else if (this.state !== 'ignored') this.#reporter.sink.note(this.channel, at, note);
  }

  #announce(channel: number, extra: Pick<Opened, 'intent'> & { http2?: true } = {}): void {
    const { host, port, via } = this.endpoint;
    const { sink } = this.#reporter;
    sink.note(channel, this.#openedAt, { type: 'opened', host, port, via, secure: this.#secure, ...extra });
    for (const [at, note] of this.#heldNotes) sink.note(channel, at, note);
  }

  #ignore(): void {
    this.state = 'ignored';
    this.#queued = [];
  }

  #miss(gap: 'onread' | 'http2'): void {
    this.#reporter.sink.note(this.channel, this.#reporter.now(), { type: 'missed', gap });
    this.#ignore();
  }

  #flush(): void {
    if (this.state !== 'undecided' || this.#queued.length === 0) return;
    const bytes = Buffer.concat(this.#queued);
    const sniffed = sniffRequest(bytes);
    if (sniffed === 'other') return this.#ignore();
    if (sniffed === 'undecided' || !this.#ready) return;
    if (this.endpoint.onread) return this.#miss('onread');
    this.#announce(this.channel);
    this.state = 'http';
    this.#queued = [];
    this.sent(bytes);
  }

  readonly sent = (bytes: Buffer): void => {
    if (this.state === 'http') {
      this.#reporter.sink.bytes(this.channel, (this.#lastActive = this.#reporter.now()), 'sent', bytes);
    } else if (this.state === 'undecided') {
      this.#queued.push(Buffer.from(bytes));
      this.#flush();
    }
  };

  /** `null` is the end of the server's bytes. */
  received(bytes: Buffer | null): void {
    if (this.state === 'http' && bytes) {
      this.#timedOut = false;
      this.#reporter.sink.bytes(this.channel, (this.#lastActive = this.#reporter.now()), 'received', bytes);
    } else if (this.state === 'http') this.#end({ kind: 'closed' });
    // In HTTP the client speaks first.
    else if (this.state === 'undecided' && bytes) this.#ignore();
  }

  event(name: string | symbol, detail?: unknown): void {
    if (name === 'timeout') this.#timedOut = true;
    else if (name === 'lookup' && !detail) this.#note({ type: 'resolved' });
    else if (name === 'connect') this.#note({ type: 'connected', ...addressesOf(this.#socket) });
    else if (name === 'secureConnect') this.#note({ type: 'secured', tls: tlsFactsOf(this.#socket as TLSSocket) });
    if (name !== (this.#secure ? 'secureConnect' : 'connect')) return;
    this.#ready = true;
    this.#flush();
  }

  claimForHttp2(): void {
    if (this.state !== 'undecided') return;
    this.#announce(this.channel, { http2: true });
    this.state = 'http2';
  }

  #end(cause: FailureCause): void {
    this.#note({ type: 'ended', cause });
    this.#ignore();
  }

  /** Clients also destroy a socket with errors of their own making, which say nothing about the network. */
  #causeOf(error: unknown): FailureCause {
    const code = systemCode(error) ?? '';
    if (this.#timedOut || /^UND_ERR_\w+_TIMEOUT$/.test(code)) {
      const afterMs = Math.round(this.#reporter.now() - this.#lastActive);
      return { kind: 'timeout', afterMs, ...(this.#ready ? {} : { limit: 'connect' }) };
    }
    if (code === '' || /ABORT_ERR|^UND_ERR/.test(code)) return { kind: 'aborted' };
    return !this.#ready || 'syscall' in (error as Error) || /^ERR_(SSL|TLS)/.test(code)
      ? causeOf(error)
      : { kind: 'aborted' };
  }

  /** If nothing showed the socket to be for HTTP, `defer` gets a way to report the failure once something does. */
  destroyed(error: unknown, defer: (report: (method: string, target: string) => void) => void): void {
    if (this.state === 'ignored') return;
    const socket = this.#socket as TLSSocket & { _httpMessage?: { method: string; path: string } };
    if (!this.#ready && socket.authorizationError) this.#note({ type: 'secured', tls: tlsFactsOf(socket) });
    const cause = this.#causeOf(error);
    if (this.state !== 'undecided') return this.#end(cause);
    if (this.#ready && socket.alpnProtocol === 'h2' && socket.bytesRead > 0) return this.#miss('http2');

    const sniffed = sniffRequest(Buffer.concat(this.#queued));
    this.#end(cause);
    const report = (method: string, target: string): void => {
      const origin = `${this.#secure ? 'https' : 'http'}://${hostAndPort(this.endpoint.host, this.endpoint.port)}`;
      const url = target.startsWith('/') ? origin.replace(this.#secure ? /:443$/ : /:80$/, '') + target : target;
      this.#announce(this.#reporter.nextChannel(), { intent: { method, url } });
    };
    if (typeof sniffed === 'object') report(sniffed.method, sniffed.target);
    else if (socket._httpMessage) report(socket._httpMessage.method, socket._httpMessage.path);
    else defer(report);
  }
}
