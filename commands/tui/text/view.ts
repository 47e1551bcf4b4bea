import type { ReactNode } from 'react';
import { wrap } from '../../output/wrap.ts';
import type { Size } from '../widgets/pane.tsx';
import type { Binding } from '../widgets/screen.tsx';
import type { Source } from './source.ts';

/** What the workbench gives each of its views. */
export interface Bench {
  source: Source;
  size: Size;
  /** False while the view is hidden, or the keys go to the editor. */
  focused: boolean;
  /** Moves on to another text. If that throws, the error is shown and the text stays. */
  load: (next: () => Source) => void;
  /** Asks on the footer's line. An error from `then` is shown in place. */
  ask: (label: string, then: (answer: string) => void) => void;
}

export interface View {
  /** A word or two beside the view's name. */
  summary: string;
  bindings: Binding[];
  body: ReactNode;
}

export const NO_TEXT = 'There is no text. Paste some, press i to type, or press o to open a file.';

/** Paragraphs, as the lines of a pane that is `width` wide outside. */
export function prose(width: number, ...paragraphs: string[]): string[] {
  return paragraphs.flatMap((paragraph) => wrap(paragraph, width - 4).split('\n'));
}
