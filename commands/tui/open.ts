import type { ConsoleOptions } from '../output/terminal.ts';
import type { Invocation } from '../verb.ts';
import { showApp } from './session.ts';

export async function run({ args: [path], options }: Invocation<[string], ConsoleOptions>): Promise<number> {
  // Work that the user walked away from, such as a registry's retry, must not keep the shell waiting.
  process.exit(await showApp({ path, consoleEncoding: options.consoleEncoding }));
}
