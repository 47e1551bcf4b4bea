import { DevsondeError } from '../../src/findings/error.ts';
import { diagnoseHar } from '../../src/http/har/diagnose.ts';
import { readEntries, type ShowInvocation } from '../http/show.ts';
import { showTraffic } from './http/show-traffic.ts';
import { createStore, type Store } from './http/store.ts';
import { requireTerminal } from './session.ts';

async function storeOf(invocation: ShowInvocation): Promise<Store> {
  const { name, all, chosen } = await readEntries(invocation);
  const store = createStore();
  store.load(chosen, diagnoseHar(name, all, chosen));
  return store;
}

export async function run(invocation: ShowInvocation): Promise<number> {
  if (invocation.args[0] === '-') {
    throw new DevsondeError('invalid-argument', '--tui reads keys from standard input, so it needs a file.', {
      hint: 'Run devsonde http show FILE --tui.',
    });
  }
  requireTerminal();
  process.exit(await showTraffic({ store: await storeOf(invocation) }, invocation.options));
}
