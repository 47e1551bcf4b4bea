import type { ReactNode } from 'react';
import { useLook } from '../widgets/look.ts';
import { Pane } from '../widgets/pane.tsx';
import { Screen } from '../widgets/screen.tsx';

export function DepsTab(_props: { path: string }): ReactNode {
  const { columns, rows } = useLook();
  return (
    <Screen bindings={[]}>
      <Pane title="deps" lines={['Run devsonde deps --help.']} width={columns} height={rows} focused />
    </Screen>
  );
}
