// Bundles the command and the library into dist/. A few chunks start much faster than a file per module.
// Whatever is in `dependencies` stays outside the bundle; anything else that is imported goes in, with its licence.
import { chmod, readdir, readFile, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { build } from 'esbuild';

interface Manifest {
  name: string;
  version: string;
  dependencies: Record<string, string>;
}

async function readManifest(folder: string): Promise<Manifest> {
  return JSON.parse(await readFile(join(folder, 'package.json'), 'utf8')) as Manifest;
}

async function licenceNotice(folder: string): Promise<string> {
  const { name, version } = await readManifest(folder);
  const file = (await readdir(folder)).find((entry) => /^licen[cs]e/i.test(entry));
  if (file === undefined) throw new Error(`${name} is bundled but has no licence file to ship`);
  return `${name} ${version}\n\n${(await readFile(join(folder, file), 'utf8')).trim()}\n`;
}

const manifest = await readManifest('.');
await rm('dist', { recursive: true, force: true });

const { metafile } = await build({
  entryPoints: {
    cli: 'commands/cli.ts',
    index: 'src/index.ts',
    deps: 'src/deps/index.ts',
    http: 'src/http/index.ts',
    text: 'src/text/index.ts',
  },
  outdir: 'dist',
  chunkNames: 'chunk-[name]-[hash]',
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20.19',
  external: Object.keys(manifest.dependencies),
  define: { DEVSONDE_VERSION: JSON.stringify(manifest.version) },
  // Bundled CommonJS calls require() for Node's own modules.
  banner: {
    js: "import { createRequire as __createRequire } from 'node:module'; const require = __createRequire(import.meta.url);",
  },
  metafile: true,
  logLevel: 'warning',
});
await chmod('dist/cli.js', 0o755);

const bundled = new Set(
  Object.keys(metafile.inputs).flatMap((input) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(input)?.[0] ?? []),
);
const notices = await Promise.all([...bundled].sort().map(licenceNotice));
await writeFile('dist/THIRD-PARTY-NOTICES.txt', notices.join(`\n${'-'.repeat(79)}\n\n`));
