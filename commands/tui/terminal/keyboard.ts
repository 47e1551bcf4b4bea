import { emitKeypressEvents, type Interface, type Key as Keypress } from 'node:readline';
import { PassThrough } from 'node:stream';

export interface Key {
  /** A printable character as itself; otherwise `up`, `enter`, `escape`, `shift-tab`, `ctrl-c`, `paste` and so on. */
  name: string;
  /** What the key types, if anything. */
  text?: string;
}

export interface Keyboard {
  /** Takes the terminal's input, decoded. */
  type(text: string): void;
}

/** How long a lone Escape waits to see whether it begins a sequence. */
const ESCAPE_MS = 30;

function keyOf({ name = '', sequence = '', ctrl, shift }: Keypress): Key {
  if (/^\P{Cc}+$/u.test(sequence)) return { name: sequence, text: sequence };
  if (name === 'return' || name === 'enter') return { name: 'enter' };
  return { name: `${ctrl ? 'ctrl-' : ''}${shift && name === 'tab' ? 'shift-' : ''}${name}` };
}

/** Ink's own input hook hands over whatever arrived together as one string, which loses keys that are typed fast. */
export function openKeyboard(onKey: (key: Key) => void): Keyboard {
  const input = new PassThrough();
  const waiting: Key[] = [];
  let pasted: string | undefined;

  // One key for each turn of the event loop, so that each meets the screen that the last one left.
  function deliver(): void {
    const [key] = waiting;
    if (!key) return;
    onKey(key);
    setImmediate(() => {
      waiting.shift();
      deliver();
    });
  }
  function queue(key: Key): void {
    if (waiting.push(key) === 1) deliver();
  }

  emitKeypressEvents(input, { escapeCodeTimeout: ESCAPE_MS } as unknown as Interface);
  input.on('keypress', (_: unknown, press: Keypress) => {
    if (press.name === 'paste-start') pasted = '';
    else if (press.name === 'paste-end') {
      queue({ name: 'paste', text: pasted?.replace(/\r\n?/g, '\n') ?? '' });
      pasted = undefined;
    } else if (pasted !== undefined) pasted += press.sequence ?? '';
    else queue(keyOf(press));
  });
  return { type: (text) => void input.write(text) };
}
