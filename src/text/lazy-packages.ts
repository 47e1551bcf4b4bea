// Writing is synchronous and most output needs neither package, so each is required at its first use.
import { createRequire } from 'node:module';
import type IconvLite from 'iconv-lite';

let iconv: typeof IconvLite | undefined;
let romanise: ((text: string) => string) | undefined;

export function iconvLite(): typeof IconvLite {
  iconv ??= createRequire(import.meta.url)('iconv-lite') as typeof IconvLite;
  return iconv;
}

export function anyAscii(text: string): string {
  romanise ??= (createRequire(import.meta.url)('any-ascii') as { default: (text: string) => string }).default;
  return romanise(text);
}
