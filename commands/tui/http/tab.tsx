import type { ReactNode } from 'react';
import { useLook } from '../widgets/look.ts';
import { Pane } from '../widgets/pane.tsx';
import { Screen } from '../widgets/screen.tsx';
export type HttpTabProps = object;

export function HttpTab(_props: HttpTabProps): ReactNode {
  const { columns, rows } = useLook();
  return (
    <Screen bindings={[]}>
      <Pane title="http" lines={['Run devsonde http --help.']} width={columns} height={rows} focused />
    </Screen>
  );
}
