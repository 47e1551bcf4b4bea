// Binds references as the runtime does, as far as a folder and a config can show.
import { posix } from 'node:path';
import type { Location } from '../../findings/finding.ts';
import { compareAssemblyVersions } from './config/version.ts';
import {
  type Application,
  type DeployedAssembly,
  type DeployedFile,
  type Host,
  isAssembly,
  sameName,
} from './deployment.ts';
import { isAlsoPackaged, isFrameworkAssembly, type Runtime } from './framework.ts';
import type { AssemblyName, AssemblyReference } from './metadata/assembly.ts';
import { codeBaseFor, localPath, probedFolders, probePaths, redirectFor } from './policy.ts';

type BindOutcome =
  | 'loads'
  /** The runtime has its own copy. */
  | 'runtime'
  /** It would come from a place that cannot be seen from here. */
  | 'unseen'
  /** The file is another version, and only some releases of the runtime have a copy that would serve. */
  | 'uncertain'
  | 'mismatch'
  | 'missing';

/** What is wrong with the file that was found. `format` means that it is no assembly at all. */
export type Difference = 'version' | 'token' | 'culture' | 'name' | 'format' | 'reference-only';

interface Resolution {
  outcome: BindOutcome;
  /** The version that is looked for, once the config has had its say. */
  afterPolicy: string;
  redirect?: Location;
  codeBase?: Location;
  /** The paths tried, up to the first that exists. */
  probed: string[];
  file: string | null;
  /** The version of `file`. */
  deployed: string | null;
  deployedToken?: string | null;
  differs?: Difference;
}

/** One reference of one assembly, under one config. */
export interface Bind extends Resolution {
  assembly: string;
  publicKeyToken: string | null;
  /** Empty for neutral. */
  culture: string;
  referenced: string;
  referencedBy: string;
  /** The file that holds the reference. */
  referencedIn: string;
  /** False when no chain of references leads from the program to `referencedBy`. */
  reached: boolean;
  config?: string;
}

export interface HostBinds {
  host: Host;
  binds: Bind[];
}

const MICROSOFT_TOKENS = new Set([
  'b77a5c561934e089',
  'b03f5f7f11d50a3a',
  '31bf3856ad364e35',
  'cc7b13ffcd2ddd51',
  'adb9793829ddae60',
  '7cec85d7bea7798e',
  '71e9bce111e9429c',
  '89845dcd8080cc91',
]);

/** Says only that Windows, an SDK or a shared framework may have installed it, never that the runtime has it. */
export function isSignedByMicrosoft({ publicKeyToken }: Pick<AssemblyName, 'publicKeyToken'>): boolean {
  return MICROSOFT_TOKENS.has(publicKeyToken ?? '');
}

export function fails({ outcome }: Bind): boolean {
  return outcome === 'mismatch' || outcome === 'missing' || outcome === 'uncertain';
}

function difference(wanted: AssemblyName, { content }: DeployedFile, runtime: Runtime): Difference | undefined {
  if (content.kind !== 'assembly') return 'format';
  const { name, culture, publicKeyToken, version } = content.identity;
  if (!sameName(name, wanted.name)) return 'name';
  if (!sameName(culture, wanted.culture)) return 'culture';
  if (content.isReferenceAssembly) return 'reference-only';
  if (runtime === 'core') return compareAssemblyVersions(version, wanted.version) < 0 ? 'version' : undefined;
  if (wanted.publicKeyToken === null) return undefined;
  if (publicKeyToken !== wanted.publicKeyToken) return 'token';
  return version === wanted.version ? undefined : 'version';
}

function resolve(reference: AssemblyReference, application: Application, host: Host): [Resolution, DeployedFile?] {
  const { runtime, files, base } = application;
  const redirect = redirectFor(reference, host);
  const wanted = { ...reference, version: redirect?.newVersion ?? reference.version };
  const codeBase = codeBaseFor(wanted, host);
  const at = (setting?: { line: number }): Location | undefined =>
    setting && { file: host.config!.file, line: setting.line };
  const policy = {
    afterPolicy: wanted.version,
    redirect: redirect && at(redirect),
    codeBase: codeBase && at(codeBase),
  };
  const without = (outcome: BindOutcome, probed: string[] = []): [Resolution] => [
    { outcome, ...policy, probed, file: null, deployed: null },
  ];
  const supplied = isFrameworkAssembly(reference.name, runtime) && reference.publicKeyToken !== null;
  const packaged = supplied && isAlsoPackaged(reference.name, runtime);
  if (reference.retargetable || (supplied && !packaged && !redirect)) return without('runtime');

  const href = codeBase && localPath(codeBase.href);
  if (codeBase && href === undefined) return without('unseen', [codeBase.href]);
  const paths = href === undefined ? probePaths(wanted, probedFolders(application, host)) : [href];
  // Probing stops at the first file of that name, even a wrong one.
  const index = paths.findIndex((path) => files.has(path.toLowerCase()));
  const probed = (index < 0 ? paths : paths.slice(0, index + 1)).map((path) => posix.join(base, path));
  const found = files.get(paths[index]?.toLowerCase() ?? '');
  if (!found) {
    if (supplied) return without('runtime');
    const elsewhere =
      runtime === 'core'
        ? isSignedByMicrosoft(reference)
        : /^Windows(\.|$)/.test(reference.name) && reference.publicKeyToken === null;
    return without(elsewhere ? 'unseen' : 'missing', probed);
  }
  const differs = difference(wanted, found, runtime);
  // Every 4.x has its own assemblies at 4.0.0.0, whatever lies in the folder.
  if (differs && supplied && (runtime === 'core' || compareAssemblyVersions(wanted.version, '4.0.0.0') <= 0)) {
    return without('runtime');
  }
  const identity = isAssembly(found) ? found.content.identity : undefined;
  const outcome = differs ? (supplied ? 'uncertain' : 'mismatch') : 'loads';
  const file = { file: found.file, deployed: identity?.version ?? null, deployedToken: identity?.publicKeyToken };
  return [{ outcome, ...policy, probed, ...file, differs }, found];
}

/** Every reference that the host can come to load. A wrong version's own references count, since a fix loads it. */
function bindHost(application: Application, host: Host): Bind[] {
  const resolved = new Map<string, ReturnType<typeof resolve>>();
  const visited = new Set<DeployedAssembly>();
  const binds: Bind[] = [];
  for (const [starts, reached] of [
    [host.roots, true],
    [host.plugins, false],
  ] as const) {
    const queue = new Set(starts);
    for (const asker of queue) {
      if (visited.has(asker)) continue;
      visited.add(asker);
      for (const reference of asker.content.references) {
        const { name, version, culture, publicKeyToken, retargetable } = reference;
        const key = `${name},${version},${culture},${publicKeyToken},${retargetable}`;
        if (!resolved.has(key)) resolved.set(key, resolve(reference, application, host));
        const [resolution, found] = resolved.get(key)!;
        binds.push({
          assembly: name,
          publicKeyToken,
          culture,
          referenced: version,
          referencedBy: asker.content.identity.name,
          referencedIn: asker.file,
          reached,
          config: host.configFile,
          ...resolution,
        });
        if (found && isAssembly(found)) queue.add(found);
      }
    }
  }
  return binds;
}

export function bindApplication(application: Application): HostBinds[] {
  return application.hosts.map((host) => ({ host, binds: bindHost(application, host) }));
}
