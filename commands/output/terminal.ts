import { createStyle, type Style, wantsColour } from './style.ts';

export interface ConsoleOptions {
  consoleEncoding?: string;
}

/** One of the process's output streams. */
export interface Channel {
  /** Text for people. Outside text must have passed through `printable` first. */
  write(text: string): void;
  /** Machine output. `json` is one or more serialised JSON documents. */
  writeJson(json: string): void;
  readonly style: Style;
  readonly isTerminal: boolean;
  /** The width to lay text out for. */
  readonly columns: number;
}

export interface Terminal {
  out: Channel;
  err: Channel;
}

function openChannel(stream: NodeJS.WriteStream): Channel {
  const isTerminal = stream.isTTY === true;
  return {
    write: (text) => stream.write(text),
    writeJson: (json) => stream.write(json),
    style: createStyle(wantsColour(isTerminal, process.env)),
    isTerminal,
    columns: Math.min(stream.columns || 100, 120),
  };
}

export async function openTerminal(_options: ConsoleOptions): Promise<Terminal> {
  return { out: openChannel(process.stdout), err: openChannel(process.stderr) };
}
