import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { type JsonObject, objectOf, stringOf } from '../../project/json.ts';
import type { Project } from '../../project/project.ts';
import { yarnSettings } from '../registry/manager-settings.ts';
import {
  confirmUnchanged,
  copyNpmrc,
  copyPatches,
  disarmManifests,
  harmlessSettings,
  textOf,
  writeSettings,
} from './copy.ts';
import { openProgram, type Program } from './program.ts';
import type { Refusal, Resolver, ResolverContext, ResolverOutcome } from './resolver.ts';
import { steerYarnLock, YARN_WAYS } from './yarn-lock.ts';

const LOCKFILE = 'yarn.lock';
// Yarn builds a git dependency whatever it is told about scripts, so git may fetch nothing.
const ENV = { YARN_IGNORE_PATH: '1', GIT_ALLOW_PROTOCOL: 'none' };
const BUILT = /^(?:exec:|git[+:@]|github:)|\.git(?:#|$)/;
/** Yarn's own plugins that only add commands. */
const COMMAND_PLUGIN = /@yarnpkg\/plugin-(?:interactive-tools|workspace-tools|version|typescript|constraints|stage)\b/;

function builtDependency({ root, manifests }: Project): string | undefined {
  const specifiers = [
    ...manifests.flatMap(({ dependencies }) => [...dependencies.values()].map(({ specifier }) => specifier)),
    ...Object.values(objectOf(manifests[0].json.resolutions)).map(String),
  ];
  const isLocked = /^ {2}resol(?:ved|ution:) "(?:git[+:@]|.*(?:\.git#|#commit=|@exec:))/m.test(
    textOf(root, LOCKFILE) ?? '',
  );
  return isLocked || specifiers.some((specifier) => BUILT.test(specifier))
    ? "yarn would run the scripts of the project's git or exec: dependencies"
    : undefined;
}

function resolverOf(
  context: ResolverContext,
  { label, pin }: Program,
  install: () => Promise<Refusal | undefined>,
): Resolver {
  const path = join(context.folder, LOCKFILE);
  return {
    label,
    lockfile: LOCKFILE,
    ways: YARN_WAYS,
    relock(request) {
      const manifests = disarmManifests(context, pin);
      const lock = textOf(context.folder, LOCKFILE);
      // Even an empty lockfile marks the root for yarn.
      writeFileSync(path, lock === undefined ? '' : steerYarnLock(lock, request, manifests));
      return install();
    },
    confirm() {
      disarmManifests(context, pin);
      return confirmUnchanged(path, label, install);
    },
  };
}

export async function classicResolver(context: ResolverContext): Promise<ResolverOutcome> {
  const { project, folder } = context;
  const env = { ...ENV, YARN_DISABLE_SELF_UPDATE_CHECK: 'true' };
  const program =
    builtDependency(project) ?? (await openProgram('yarn', context, env, (pin) => disarmManifests(context, pin)));
  if (typeof program === 'string') return program;
  if (program.major !== 1) return `${program.label} is installed, and would rewrite ${LOCKFILE} in another format`;
  copyNpmrc(context);
  const settings = Object.entries(harmlessSettings(await yarnSettings(project.root, '.yarnrc'), project.root));
  const word = (value: unknown): string => (value === 'true' || value === 'false' ? value : JSON.stringify(value));
  writeSettings(folder, '.yarnrc', settings.map(([key, value]) => `${word(key)} ${word(value)}\n`).join(''));
  // Its lockfile has no peers, so the checks read them from node_modules. They must see as much here as in the project.
  const seesPeers = !project.lockfile || existsSync(join(project.root, 'node_modules'));
  const flags = ['--ignore-scripts', '--ignore-engines', '--ignore-platform', '--no-bin-links', '--production=false'];
  return resolverOf(context, program, async () => {
    // Yarn 1 cannot lock without installing. Without --force, it may leave a changed lockfile unwritten.
    const refusal = await program.run(['install', '--force', '--non-interactive', '--no-progress', ...flags]);
    for (const manifest of seesPeers ? [] : project.manifests)
      rmSync(join(folder, manifest.folder, 'node_modules'), { recursive: true, force: true });
    return refusal;
  });
}

const formatOf = (lock = ''): string | undefined => /^__metadata:\s+version: (\d+)/m.exec(lock)?.[1];

/** Minor releases change the format too, so an empty project shows which one this yarn writes. */
async function formatWritten({ folder }: ResolverContext, program: Program): Promise<string | undefined> {
  const empty = mkdtempSync(join(folder, '.format-'));
  writeFileSync(join(empty, 'package.json'), JSON.stringify({ packageManager: program.pin }));
  writeFileSync(join(empty, LOCKFILE), '');
  await program.run(['install', '--mode=update-lockfile'], empty);
  const format = formatOf(textOf(empty, LOCKFILE));
  rmSync(empty, { recursive: true, force: true });
  return format;
}

function foreignPlugin({ plugins }: JsonObject): boolean {
  const paths = Array.isArray(plugins) ? plugins.map((plugin) => stringOf(objectOf(plugin).path ?? plugin) ?? '') : [];
  return paths.some((path) => !COMMAND_PLUGIN.test(path));
}

export async function berryResolver(context: ResolverContext): Promise<ResolverOutcome> {
  const { project, folder } = context;
  const settings = await yarnSettings(project.root, '.yarnrc.yml');
  // The checks read packageExtensions and catalogs from the copy, even when yarn cannot be run.
  writeSettings(folder, '.yarnrc.yml', JSON.stringify(harmlessSettings(settings, project.root)));
  if (foreignPlugin(settings))
    return "the lockfile may depend on the project's yarn plugins, which devsonde does not run";
  const env = {
    ...ENV,
    YARN_ENABLE_SCRIPTS: '0',
    YARN_ENABLE_TELEMETRY: '0',
    YARN_ENABLE_IMMUTABLE_INSTALLS: '0',
    YARN_ENABLE_PROGRESS_BARS: '0',
  };
  const program =
    builtDependency(project) ?? (await openProgram('yarn', context, env, (pin) => disarmManifests(context, pin)));
  if (typeof program === 'string') return program;
  if (program.major < 3) return `${program.label} is installed, and locking this project needs yarn 3 or later`;
  const [format, written] = [formatOf(textOf(project.root, LOCKFILE)), await formatWritten(context, program)];
  if (written === undefined) return `${program.label} does not start with the project's settings`;
  if (format !== undefined && format !== written)
    return `${program.label} is installed, and would rewrite ${LOCKFILE} in another format`;
  copyPatches(context);
  return resolverOf(context, program, () => program.run(['install', '--mode=update-lockfile']));
}
