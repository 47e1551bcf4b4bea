// Which programs a folder holds, and which config each runs under.
import { basename, join } from 'node:path';
import { type DeployedAssembly, type DeployedFile, isAssembly, sameName } from './deployment.ts';
import { APPLICATION_CONFIG, spelling } from './detect.ts';
import type { Runtime } from './framework.ts';
import type { Layout } from './layout.ts';

export interface HostChoice {
  entry?: DeployedFile;
  /** Absolute. The file may not exist. */
  configPath?: string;
  assumedBecause: string;
  roots: DeployedAssembly[];
}

const nameOf = ({ content }: DeployedAssembly): string => content.identity.name.toLowerCase();

function referencedNames(assemblies: readonly DeployedAssembly[]): Set<string> {
  return new Set(assemblies.flatMap(({ content }) => content.references.map(({ name }) => name.toLowerCase())));
}

/** The assemblies that no chain of references leads to from `roots`. */
export function unreached(
  assemblies: readonly DeployedAssembly[],
  roots: readonly DeployedAssembly[],
): DeployedAssembly[] {
  let rest = assemblies.filter((assembly) => !roots.includes(assembly));
  for (let layer = roots; layer.length > 0; ) {
    const names = referencedNames(layer);
    layer = rest.filter((assembly) => names.has(nameOf(assembly)));
    rest = rest.filter((assembly) => !names.has(nameOf(assembly)));
  }
  return rest;
}

export function runtimeOf({ names }: Layout, files: readonly DeployedFile[]): Runtime {
  const assemblies = files.filter(isAssembly);
  const isCore = ({ content }: DeployedAssembly): boolean =>
    content.targetFramework?.startsWith('.NETCoreApp') ?? false;
  // On .NET Core the exe is a native launcher, so a managed one means the Framework.
  if (assemblies.some((assembly) => /\.exe$/i.test(assembly.path) && !isCore(assembly))) return 'framework';
  return names.some((name) => /\.runtimeconfig\.json$/i.test(name)) || assemblies.some(isCore) ? 'core' : 'framework';
}

function ownHost({ base, names }: Layout, entry: DeployedFile): HostChoice {
  const config = `${entry.path}.config`;
  return {
    entry,
    configPath: join(base, spelling(names, config) ?? config),
    assumedBecause: /\.exe$/i.test(entry.path)
      ? `${entry.file} runs under it`
      : `it belongs to ${entry.file}, though it counts only if the program that loads that selects it`,
    roots: isAssembly(entry) ? [entry] : [],
  };
}

/** Every host that the folder suggests, whatever PATH names. */
export function hostsIn(layout: Layout, files: readonly DeployedFile[], runtime: Runtime): HostChoice[] {
  const { base, names, site } = layout;
  const assemblies = files.filter(isAssembly);
  if (runtime === 'core') {
    const entry = assemblies.find(
      ({ path }) => spelling(names, path.replace(/\.dll$/i, '.runtimeconfig.json')) && /\.dll$/i.test(path),
    );
    return [
      { entry, assumedBecause: '.NET Core and .NET 5+ read no binding settings', roots: entry ? [entry] : assemblies },
    ];
  }
  if (site)
    return [
      { configPath: join(base, site.config), assumedBecause: 'an ASP.NET site runs under it', roots: assemblies },
    ];

  const lowerNames = new Set(names.map((name) => name.toLowerCase()));
  const hasConfig = ({ path }: DeployedFile): boolean => lowerNames.has(`${path.toLowerCase()}.config`);
  const programs = files.filter(
    (file) => /(?<!\.vshost)\.exe$/i.test(file.path) && (isAssembly(file) || hasConfig(file)),
  );
  const referenced = referencedNames(assemblies);
  const tops = assemblies.filter((assembly) => /\.dll$/i.test(assembly.path) && !referenced.has(nameOf(assembly)));
  // A test project's folder holds the exe that it tests, and that exe is not its host.
  const libraries = tops.filter(hasConfig).filter((library) => {
    const names = referencedNames([library]);
    return (
      programs.length === 0 ||
      (/test|spec/i.test(library.path) &&
        programs.every((program) => isAssembly(program) && names.has(nameOf(program))))
    );
  });
  if (programs.length + libraries.length > 0) return [...programs, ...libraries].map((entry) => ownHost(layout, entry));

  const loose = names.filter(
    (name) => APPLICATION_CONFIG.test(name) && (assemblies.length === 0 || !/\.dll\.config$/i.test(name)),
  );
  if (loose.length > 0) {
    const assumedBecause = 'no program in the folder says otherwise';
    return loose.map((name) => ({ configPath: join(base, name), assumedBecause, roots: assemblies }));
  }
  if (tops.length === 1) return [{ ...ownHost(layout, tops[0]!), roots: assemblies }];
  return [{ assumedBecause: 'the folder holds no program', roots: assemblies }];
}

/** Narrows the folder's hosts to the assembly and the config that the user named. */
export function chosenHosts(
  layout: Layout,
  hosts: HostChoice[],
  named: { assembly?: DeployedAssembly; config?: string },
  runtime: Runtime,
): HostChoice[] {
  const { assembly, config } = named;
  let chosen = hosts;
  if (assembly) {
    const standsAlone = /\.exe$/i.test(assembly.path) || spelling(layout.names, `${assembly.path}.config`);
    const own = standsAlone && runtime === 'framework' ? [ownHost(layout, assembly)] : hosts;
    chosen = own.map((host) => ({ ...host, roots: [assembly] }));
  }
  if (config === undefined || runtime === 'core') return chosen;
  const owner = chosen.find(
    ({ configPath }) => configPath !== undefined && sameName(basename(configPath), basename(config)),
  );
  const host = owner ?? {
    entry: chosen.length === 1 ? chosen[0]?.entry : undefined,
    roots: chosen.flatMap(({ roots }) => roots),
  };
  return [{ ...host, configPath: config, assumedBecause: 'it was named' }];
}
