import type { Exchange } from '../exchange.ts';
import { type Context, Conversation } from './conversation.ts';
import type { ConnectionEvent, Observer } from './events.ts';

export const DEFAULT_CAPTURE_LIMIT = 16 * 1024 * 1024;

export interface AssemblerOptions extends Observer {
  source: Exchange['source'];
  /** How many bytes after its head to keep of each message. */
  captureLimit?: number | undefined;
  firstId?: number | undefined;
}

export interface Assembler {
  push(event: ConnectionEvent): void;
  /** Ends the connections that are still open. Their unfinished exchanges are handed on as aborted. */
  finish(at: number): void;
}

/** Turns the events of any number of connections into exchanges. It keeps nothing of an exchange that has ended. */
export function createAssembler(options: AssemblerOptions): Assembler {
  let lastId = (options.firstId ?? 1) - 1;
  const captureLimit = options.captureLimit ?? DEFAULT_CAPTURE_LIMIT;
  const context: Context = { ...options, captureLimit, nextId: () => ++lastId };
  const open = new Map<string, Conversation>();

  function push(event: ConnectionEvent): void {
    const conversation = open.get(event.connection);
    if (event.type === 'opened') open.set(event.connection, new Conversation(event, context));
    if (event.type === 'ended') open.delete(event.connection);
    conversation?.push(event);
  }

  return {
    push,
    finish(at) {
      for (const connection of open.keys()) push({ type: 'ended', cause: { kind: 'aborted' }, connection, at });
    },
  };
}
