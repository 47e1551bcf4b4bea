import { type ReactNode, useMemo, useState } from 'react';
import { fold } from './cells.ts';
import { movement } from './list.tsx';
import { inside, Pane, type Size } from './pane.tsx';
import type { Binding } from './screen.tsx';

export interface Scroller {
  bindings: Binding[];
  pane: (title: string, focused?: boolean) => ReactNode;
}

/** A pane of long text. Keep `lines` the same array while the text is the same. A new `subject` starts at the top. */
export function useScroller(lines: readonly string[], size: Size, subject: unknown, follow = false): Scroller {
  const { width, height } = inside(size);
  const rows = useMemo(
    () => lines.flatMap((line) => line.split('\n')).flatMap((line) => fold(line, width)),
    [lines, width],
  );
  const [place, setPlace] = useState<{ subject: unknown; top: number }>();
  const last = Math.max(0, rows.length - height);
  const top = Math.min(last, place && place.subject === subject ? place.top : follow ? last : 0);
  const status = last > 0 ? `${top + 1}-${top + height}/${rows.length}` : '';
  return {
    bindings: movement('scroll', top, last, height - 1, (to) =>
      setPlace(follow && to === last ? undefined : { subject, top: to }),
    ),
    pane: (title, focused) => (
      <Pane title={title} lines={rows.slice(top, top + height)} status={status} focused={focused} {...size} />
    ),
  };
}
