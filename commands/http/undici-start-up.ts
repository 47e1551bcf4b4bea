// Both of these affect the whole process, so the command does them and the library does not.
import { createRequire } from 'node:module';
import { setFlagsFromString } from 'node:v8';

export function shortenUndiciStartUp(): void {
  // Otherwise the process waits, at its exit, for V8 to optimise undici's WebAssembly parser.
  setFlagsFromString('--liftoff-only');

  // undici never speaks HTTP/2 here, yet would load node:http2, and with it TLS and crypto, for every request.
  const require = createRequire(import.meta.url);
  require.cache[require.resolve('undici/lib/dispatcher/client-h2.js')] ??= {
    loaded: true,
    exports: {},
  } as NodeJS.Module;
}
