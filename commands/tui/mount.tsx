// Runs the app on anything that can show a frame and send keys.
import { PassThrough, Writable } from 'node:stream';
import { render } from 'ink';
import type { ReactNode } from 'react';
import { createStyle } from '../output/style.ts';
import { App, type Opening } from './app.tsx';
import { type Key, openKeyboard } from './terminal/keyboard.ts';
import { type Look, LookContext } from './widgets/look.ts';

export interface Display extends Pick<Look, 'plain' | 'copy'> {
  columns: number;
  rows: number;
  colour: boolean;
  onFrame: (frame: string) => void;
  onQuit: () => void;
}

export interface MountedApp {
  /** Takes the terminal's input, decoded. */
  type(text: string): void;
  resize(columns: number, rows: number): void;
  unmount(): void;
}

const SMALLEST = { columns: 60, rows: 16 };

export function mountApp(
  opening: Opening,
  { colour, onFrame, onQuit, plain, copy, columns, rows }: Display,
): MountedApp {
  const keys: { current: ((key: Key) => void) | undefined } = { current: undefined };
  const style = createStyle(colour);
  let isMounted = true;
  const stdout = Object.assign(
    new Writable({
      decodeStrings: false,
      write(frame: string, _, done) {
        if (isMounted && frame.includes('\n')) onFrame(frame);
        done();
      },
    }),
    { columns, rows },
  );

  // A smaller terminal shows the top left of the smallest layout.
  function tree(width: number, height: number): ReactNode {
    Object.assign(stdout, { columns: Math.max(width, SMALLEST.columns), rows: Math.max(height, SMALLEST.rows) });
    return (
      <LookContext value={{ columns: stdout.columns, rows: stdout.rows - 2, style, plain, copy }}>
        <App {...opening} keys={keys} onQuit={onQuit} />
      </LookContext>
    );
  }

  let shown = tree(columns, rows);
  // In debug mode Ink writes each frame whole. Its own redrawing wipes the scrollback, and is off under CI=true.
  const ink = render(shown, {
    stdout: stdout as unknown as NodeJS.WriteStream,
    stdin: new PassThrough() as unknown as NodeJS.ReadStream,
    debug: true,
    patchConsole: false,
    exitOnCtrlC: false,
    isScreenReaderEnabled: false,
  });
  const keyboard = openKeyboard((key) => {
    if (isMounted) keys.current?.(key);
    // React may put a render off, and the next key would meet the old screen. This renders what is pending now.
    if (isMounted) ink.rerender(shown);
  });
  return {
    type: (text) => keyboard.type(text),
    resize: (width, height) => ink.rerender((shown = tree(width, height))),
    unmount() {
      isMounted = false;
      ink.unmount();
    },
  };
}
