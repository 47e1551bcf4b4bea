import { type ReactNode, useEffect, useState } from 'react';
import type { RedactOptions } from '../../../src/http/redaction/redact.ts';
import type { SendOptions } from '../../../src/http/send.ts';
import { useLook } from '../widgets/look.ts';
import { Pane } from '../widgets/pane.tsx';
import { errorWords, Screen } from '../widgets/screen.tsx';
import type { Store } from './store.ts';
import type { Transcript } from './transcript.ts';

export interface HttpTabProps extends RedactOptions {
  store?: Store;
  /** The output of a live source. With it, the list follows the newest exchange. */
  transcript?: Transcript;
  /** For the requests that are sent from the tab. */
  network?: Pick<SendOptions, 'ca' | 'insecure'>;
  /** The tab's content, from a verb that has loaded it already. */
  view?: (props: HttpTabProps) => ReactNode;
}

export function HttpTab(props: HttpTabProps): ReactNode {
  const { columns, rows } = useLook();
  const [{ View, problem }, setLoaded] = useState<{ View?: HttpTabProps['view']; problem?: string }>({
    View: props.view,
  });
  useEffect(() => {
    if (View) return;
    import('./traffic.tsx').then(
      ({ Traffic }) => setLoaded({ View: Traffic }),
      (error: unknown) => setLoaded({ problem: errorWords(error) }),
    );
  }, [View]);
  if (View) return <View {...props} />;
  return (
    <Screen bindings={[]}>
      <Pane title="Exchanges" lines={[problem ?? 'Loading.']} width={columns} height={rows} focused />
    </Screen>
  );
}
