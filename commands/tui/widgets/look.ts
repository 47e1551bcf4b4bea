import { createContext, useContext } from 'react';
import { createStyle, type Style } from '../../output/style.ts';

/** What every screen may know about the terminal. */
export interface Look {
  columns: number;
  /** The rows between the tab bar and the footer. */
  rows: number;
  /** Paints nothing when colour is off, so a state must also show in its words or marks. */
  style: Style;
  /** Keep to ASCII glyphs. Otherwise any may be used: the writer finds a stand-in of the same width. */
  plain: boolean;
  /** Asks the terminal to put text on the clipboard. Not every terminal does, and none says so. */
  copy: (text: string) => void;
}

export const LookContext = createContext<Look>({
  columns: 80,
  rows: 22,
  style: createStyle(false),
  plain: true,
  copy: () => {},
});

export function useLook(): Look {
  return useContext(LookContext);
}
