import { Console } from 'node:console';
import { createSafeWriter, type SafeWriter, type SafeWriterOptions } from './safe-writer.ts';

export interface SafeConsoleOptions extends SafeWriterOptions {
  stdout?: NodeJS.WritableStream | undefined;
  stderr?: NodeJS.WritableStream | undefined;
}

export interface SafeConsole extends Console {
  readonly writers: { stdout: SafeWriter; stderr: SafeWriter };
}

/** The stream as a Console sees it: text goes to the writer, and colour support is still the stream's own. */
function viewOf(stream: NodeJS.WritableStream, writer: SafeWriter): NodeJS.WritableStream {
  return Object.create(stream, { write: { value: (text: string) => writer.write(text) } }) as NodeJS.WritableStream;
}

/** A `console` whose two streams each get the encoding that their reader expects. */
export function createSafeConsole(options: SafeConsoleOptions = {}): SafeConsole {
  const { stdout = process.stdout, stderr = process.stderr } = options;
  const out = createSafeWriter(stdout, options);
  // One stream has one byte-order mark.
  const err = stderr === stdout ? out : createSafeWriter(stderr, options);
  // Ignoring errors would also hide what `strict` throws. The writers deal with a closed pipe.
  const safe = new Console({ stdout: viewOf(stdout, out), stderr: viewOf(stderr, err), ignoreErrors: false });
  return Object.assign(safe, { writers: { stdout: out, stderr: err } });
}
