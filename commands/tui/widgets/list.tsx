import { type ReactNode, useRef } from 'react';
import { wrap } from '../../output/wrap.ts';
import { fit } from './cells.ts';
import { useLook } from './look.ts';
import { inside, Pane, type Size } from './pane.tsx';
import type { Binding } from './screen.tsx';

interface ListProps extends Size {
  title: string;
  length: number;
  selected: number;
  /** Called only for the rows in view. */
  row: (index: number, width: number) => string;
  /** What to do next, when there are no rows. */
  empty: string;
  focused?: boolean;
}

export function List({ title, length, selected, row, empty, focused, ...size }: ListProps): ReactNode {
  const { style } = useLook();
  const { width, height } = inside(size);
  const top = useRef(0);
  top.current = Math.max(0, Math.min(Math.max(top.current, selected - height + 1), selected, length - height));
  const lines = Array.from({ length: Math.min(height, length) }, (_, offset) => {
    const index = top.current + offset;
    const text = fit(row(index, width - 2), width - 2);
    return index === selected ? style.inverse(`> ${text.replace(/\u001b\[[\d;]*m/g, '')}`) : `  ${text}`;
  });
  const shown = length > 0 ? lines : empty.split('\n').flatMap((line) => wrap(line, width).split('\n'));
  return (
    <Pane
      title={title}
      lines={shown}
      status={length > 0 ? `${selected + 1}/${length}` : ''}
      focused={focused}
      {...size}
    />
  );
}

/** The keys that move a position between 0 and `last`, for a list or a scrolled text. */
export function movement(
  label: string,
  position: number,
  last: number,
  page: number,
  move: (to: number) => void,
): Binding[] {
  const by = (step: number) => (): void => move(Math.max(0, Math.min(last, position + step)));
  if (last < 1) return [];
  return [
    { keys: ['j', 'down'], shown: 'j/k', label, run: by(1) },
    { keys: ['k', 'up'], run: by(-1) },
    { keys: ['pagedown', 'ctrl-d', ' '], run: by(page) },
    { keys: ['pageup', 'ctrl-u'], run: by(-page) },
    { keys: ['g', 'home'], run: by(-position) },
    { keys: ['G', 'end'], run: by(last) },
  ];
}
