// Bundles the command and the library into dist/. A few files start much faster than a file per module.
// Whatever is in `dependencies` stays outside the bundle; anything else that is imported goes in, with its licence.
import { chmod, readdir, readFile, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { type BuildOptions, build, type Plugin } from 'esbuild';

interface Manifest {
  name: string;
  version: string;
  license?: string;
  dependencies: Record<string, string>;
}

async function readManifest(folder: string): Promise<Manifest> {
  return JSON.parse(await readFile(join(folder, 'package.json'), 'utf8')) as Manifest;
}

/** Packages that state their copyright only in the heads of their source files. */
const MIT_WITHOUT_FILE: Readonly<Record<string, string>> = {
  'yoga-layout': 'Copyright (c) Meta Platforms, Inc. and affiliates.',
};

async function licenceNotice(folder: string): Promise<string> {
  const { name, version, license } = await readManifest(folder);
  const file = (await readdir(folder)).find((entry) => /^licen[cs]e/i.test(entry));
  if (file !== undefined) return `${name} ${version}\n\n${(await readFile(join(folder, file), 'utf8')).trim()}\n`;
  const holder = MIT_WITHOUT_FILE[name];
  if (holder === undefined || license !== 'MIT') throw new Error(`${name} is bundled but has no licence file to ship`);
  return `${name} ${version}\n\n${(await readFile('LICENSE', 'utf8')).replace(/^Copyright .*/m, holder)}`;
}

// Commander loads child_process, and with it net and dgram, for a feature that devsonde does not use.
const lazyChildProcess: Plugin = {
  name: 'lazy-child-process',
  setup(bundler) {
    bundler.onResolve({ filter: /^node:child_process$/ }, ({ importer }) =>
      importer.includes('commander') ? { path: 'child-process', namespace: 'lazy' } : undefined,
    );
    bundler.onLoad({ filter: /./, namespace: 'lazy' }, () => ({
      contents: "exports.spawn = (...args) => process.getBuiltinModule('child_process').spawn(...args);",
    }));
  },
};

// Node compiles a whole file before it runs any of it, so each area's verbs are a bundle of their own.
// So is `http send`, where start-up is most of the time.
const AREAS = ['deps', 'http', 'http/send', 'text', 'explain'];

/** Has the argument parser load the bundle of the verb that it runs. */
const verbsByArea: Plugin = {
  name: 'verbs-by-area',
  setup(bundler) {
    bundler.onLoad({ filter: /commands[\\/]invoke\.ts$/ }, () => ({
      contents: `
        const load = (area) => loadBeside('./verbs-' + area + '.cjs');
        export const invoke = async (name, ...rest) =>
          (name.startsWith('tui') ? await import('./tui/invoke.js') : load(name === 'http send' ? 'http-send' : name.split(' ')[0])).invoke(name, ...rest);
        export const showText = (...args) => load('explain').showText(...args);`,
    }));
  },
};

function withoutOtherAreas(area: string): Plugin {
  return {
    name: 'without-other-areas',
    setup(bundler) {
      bundler.onResolve({ filter: /^\.\// }, ({ importer, kind, path }) => {
        const isVerb = kind === 'dynamic-import' && importer.endsWith('verb-modules.ts');
        return isVerb && !path.startsWith(`./${area}`) ? { path, external: true } : undefined;
      });
    },
  };
}

/** With DEV=true in the user's environment, Ink would look for React's developer tools and print a warning. */
const withoutDevtools: Plugin = {
  name: 'without-devtools',
  setup(bundler) {
    bundler.onLoad({ filter: /ink[\\/]build[\\/]devtools\.js$/ }, () => ({ contents: '' }));
    bundler.onLoad({ filter: /ink[\\/]build[\\/]utils\.js$/ }, () => ({
      contents: 'export const isDev = () => false;',
    }));
  },
};

const manifest = await readManifest('.');
await rm('dist', { recursive: true, force: true });

const shared = {
  bundle: true,
  platform: 'node',
  target: 'node20.19',
  external: Object.keys(manifest.dependencies),
  define: { DEVSONDE_VERSION: JSON.stringify(manifest.version) },
  minifyWhitespace: true,
  minifySyntax: true,
  metafile: true,
  logLevel: 'warning',
} satisfies BuildOptions;

// The command is CommonJS, since Node's ES module loader costs as much as checking a small project.
const command = {
  ...shared,
  format: 'cjs',
  define: { ...shared.define, 'import.meta.url': '__filename' },
} satisfies BuildOptions;

const builds = await Promise.all([
  build({
    ...command,
    entryPoints: ['commands/cli.ts'],
    outfile: 'dist/cli.cjs',
    banner: { js: "'use strict'; const loadBeside = require;" },
    external: ['./tui/invoke.js'],
    plugins: [lazyChildProcess, verbsByArea],
  }),
  // It runs inside the user's program, whose stack traces may pass through it, so it stays readable.
  build({
    ...command,
    entryPoints: ['src/http/tap/preload.ts'],
    outfile: 'dist/tap-preload.cjs',
    minifyWhitespace: false,
  }),
  ...AREAS.map((area) =>
    build({
      ...command,
      entryPoints: ['commands/invoke.ts'],
      outfile: `dist/verbs-${area.replace('/', '-')}.cjs`,
      minifyIdentifiers: true,
      plugins: [withoutOtherAreas(area)],
    }),
  ),
  // Ink takes three times as long to load from its own files, and its layout engine needs top-level await.
  build({
    ...shared,
    entryPoints: ['commands/invoke.ts'],
    outdir: 'dist/tui',
    splitting: true,
    format: 'esm',
    minify: true,
    define: { ...shared.define, 'process.env.NODE_ENV': '"production"' },
    // Bundled CommonJS calls require() for Node's own modules.
    banner: { js: 'const require = process.getBuiltinModule;' },
    plugins: [withoutOtherAreas('tui'), withoutDevtools],
  }),
  build({
    ...shared,
    entryPoints: {
      index: 'src/index.ts',
      deps: 'src/deps/index.ts',
      http: 'src/http/index.ts',
      text: 'src/text/index.ts',
      register: 'src/register.ts',
    },
    outdir: 'dist',
    splitting: true,
    format: 'esm',
  }),
]);
await chmod('dist/cli.cjs', 0o755);

const inputs = builds.flatMap(({ metafile }) => Object.keys(metafile.inputs));
const bundled = new Set(inputs.flatMap((input) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(input)?.[0] ?? []));
const notices = await Promise.all([...bundled].sort().map(licenceNotice));
await writeFile('dist/THIRD-PARTY-NOTICES.txt', notices.join(`\n${'-'.repeat(79)}\n\n`));
