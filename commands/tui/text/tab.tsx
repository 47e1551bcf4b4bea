import type { ReactNode } from 'react';
import { useLook } from '../widgets/look.ts';
import { Pane } from '../widgets/pane.tsx';
import { Screen } from '../widgets/screen.tsx';

export function TextTab(_props: { consoleEncoding?: string | undefined }): ReactNode {
  const { columns, rows } = useLook();
  return (
    <Screen bindings={[]}>
      <Pane title="text" lines={['Run devsonde text --help.']} width={columns} height={rows} focused />
    </Screen>
  );
}
