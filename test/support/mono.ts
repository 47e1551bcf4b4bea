import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';

const MONO_LIBRARIES = '/usr/lib/mono';

/** Every DLL and EXE that Debian's mono-devel installs, without the links to them. Empty without Mono. */
export function monoAssemblies() {
  if (!existsSync(MONO_LIBRARIES)) return [];
  return readdirSync(MONO_LIBRARIES, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile() && /\.(dll|exe)$/i.test(entry.name))
    .map((entry) => join(entry.parentPath, entry.name))
    .toSorted();
}
