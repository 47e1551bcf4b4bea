import { type ReactNode, useEffect, useState } from 'react';
import { useLook } from '../widgets/look.ts';
import { Pane } from '../widgets/pane.tsx';
import { errorWords, Screen } from '../widgets/screen.tsx';
import type * as Loaded from './workbench.tsx';

export function TextTab(props: { consoleEncoding?: string | undefined }): ReactNode {
  const { columns, rows } = useLook();
  const [loaded, setLoaded] = useState<typeof Loaded>();
  const [status, setStatus] = useState('Loading...');
  useEffect(() => {
    import('./workbench.tsx').then(setLoaded, (error: unknown) => setStatus(errorWords(error)));
  }, []);
  if (loaded) return <loaded.Workbench {...props} />;
  return (
    <Screen bindings={[]}>
      <Pane title="Text" lines={[status]} width={columns} height={rows} />
    </Screen>
  );
}
