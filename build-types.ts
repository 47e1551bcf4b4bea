// Writes the library's declarations into dist/types. tsc emits one for every module, and most are not public.
import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, readFileSync, rmSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';

const PUBLISHED = 'dist/types';
const EMITTED = 'dist/all-types';

function tsc(...args: string[]): string {
  return execFileSync(process.execPath, ['node_modules/typescript/bin/tsc', ...args], { encoding: 'utf8' });
}

const { exports } = JSON.parse(readFileSync('package.json', 'utf8')) as { exports: Record<string, { types?: string }> };
const entries = Object.values(exports).flatMap(({ types }) => (types ? join(EMITTED, relative(PUBLISHED, types)) : []));

rmSync(PUBLISHED, { recursive: true, force: true });
tsc('--project', 'tsconfig.build.json', '--outDir', EMITTED);
const reached = tsc('--ignoreConfig', '--listFilesOnly', '--module', 'nodenext', ...entries)
  .trim()
  .split(/\r?\n/)
  .map((file) => relative(EMITTED, file))
  .filter((file) => !file.startsWith('..'));
for (const file of reached) {
  mkdirSync(dirname(join(PUBLISHED, file)), { recursive: true });
  cpSync(join(EMITTED, file), join(PUBLISHED, file));
}
rmSync(EMITTED, { recursive: true });
