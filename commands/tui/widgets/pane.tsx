import { Box, Transform } from 'ink';
import type { ReactNode } from 'react';
import { fit, widthOf } from './cells.ts';
import { useLook } from './look.ts';

/** The outside of a pane. */
export interface Size {
  width: number;
  height: number;
}

interface PaneProps extends Size {
  title: string;
  /** Styled, and free of control characters. Lines that do not fit are cut. */
  lines: readonly string[];
  /** For the bottom border, such as a position. */
  status?: string;
  focused?: boolean;
}

/** The room for lines inside a pane. */
export function inside({ width, height }: Size): Size {
  return { width: Math.max(1, width - 4), height: Math.max(1, height - 2) };
}

export function Pane({ title, lines, status = '', focused = false, width, height }: PaneProps): ReactNode {
  const { style, plain } = useLook();
  // The focus shows in the border's shape, for terminals with no colour.
  const glyphs = plain ? (focused ? '++++=|' : '++++-|') : focused ? '╔╗╚╝═║' : '┌┐└┘─│';
  const [topLeft, topRight, bottomLeft, bottomRight, flat = '', upright = ''] = glyphs;
  const paint = focused ? style.cyan : style.dim;
  const room = inside({ width, height });
  const label = (text: string): string =>
    text === '' ? '' : ` ${fit(text, Math.min(widthOf(text), room.width - 2))} `;
  const rule = (text: string): string => flat.repeat(Math.max(0, width - 3 - widthOf(text)));
  const [head, foot] = [label(title), label(status)];
  const rows = [
    `${paint(topLeft + flat)}${style.bold(head)}${paint(rule(head) + topRight)}`,
    ...Array.from(
      { length: room.height },
      (_, row) => `${paint(upright)} ${fit(lines[row] ?? '', room.width)} ${paint(upright)}`,
    ),
    paint(`${bottomLeft}${rule(foot)}${foot}${flat}${bottomRight}`),
  ];
  return <Rows rows={rows} width={width} />;
}

const STRAY_CONTROL = /\u001b(?!\[[\d;]*m)|[\0-\u001a\u001c-\u001f\u007f-\u009f]/g;

/** Lines that already have their width. They go in through a transform, which spares Ink from measuring them again. */
export function Rows({ rows, width }: { rows: readonly string[]; width: number }): ReactNode {
  return (
    <Box width={width} height={rows.length} flexShrink={0}>
      <Transform transform={(_, index) => rows[index]?.replace(STRAY_CONTROL, '') ?? ''}>
        {rows.map(() => '.').join('\n')}
      </Transform>
    </Box>
  );
}
