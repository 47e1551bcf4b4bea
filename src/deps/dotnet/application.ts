import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { DevsondeError } from '../../findings/error.ts';
import type { BindingConfig } from './config/binding-config.ts';
import { readConfig } from './config/parse-config.ts';
import { type Application, type DeployedAssembly, type DeployedFile, type Host, isAssembly } from './deployment.ts';
import type { ApplicationOptions } from './detect.ts';
import { openFolder, shownFrom } from './folder-reader.ts';
import { chosenHosts, hostsIn, runtimeOf, unreached } from './hosts.ts';
import { existing, type Layout, layoutOf } from './layout.ts';

export type { Application } from './deployment.ts';

function namedAssembly({ assembly }: Layout, files: readonly DeployedFile[]): DeployedAssembly | undefined {
  const named = files.find(({ path }) => path === assembly);
  if (!named || isAssembly(named)) return named;
  const { content, file } = named;
  if (content.kind === 'corrupt') {
    throw new DevsondeError('invalid-input', `${file} is not a readable assembly: ${content.reason}.`, {
      location: { file },
    });
  }
  // The exe of a .NET Core program only launches the dll of the same name.
  const launched = files.filter(isAssembly).find(({ path }) => path === named.path.replace(/\.exe$/i, '.dll'));
  if (launched) return launched;
  throw new DevsondeError('unsupported-input', `${file} is native code, not a .NET assembly.`, {
    hint: 'Name a managed exe or dll, or the folder.',
  });
}

/** A broken config that nothing runs under must not stop the check. */
function readUnused(paths: readonly string[], folder: string): Pick<Application, 'unusedConfigs' | 'unchecked'> {
  const unchecked: string[] = [];
  const unusedConfigs = paths.flatMap((path): BindingConfig[] => {
    try {
      return [readConfig(path, shownFrom(folder, path))];
    } catch (error) {
      if (!(error instanceof DevsondeError)) throw error;
      unchecked.push(`a config that no program here runs under. ${error.message}`);
      return [];
    }
  });
  return { unusedConfigs, unchecked };
}

/** Reads a bin folder, a site or its bin, an exe or dll, or a config, and decides which config applies. */
export function loadApplication(path: string, options: ApplicationOptions = {}): Application {
  const layout = layoutOf(path);
  const { folder, base, names, site } = layout;
  const reader = openFolder(layout);
  const top = reader.readFolder(site?.bin ?? '.');
  const runtime = runtimeOf(layout, top);
  const named = {
    assembly: namedAssembly(layout, top),
    config: options.config === undefined ? layout.config : existing(options.config),
  };
  const everyHost = hostsIn(layout, top, runtime);
  const choices = chosenHosts(layout, everyHost, named, runtime);
  const isLibrary = named.assembly !== undefined && /\.dll$/i.test(named.assembly.path) && runtime === 'framework';
  const plugins = isLibrary
    ? []
    : unreached(
        top.filter(isAssembly),
        everyHost.flatMap(({ roots }) => roots),
      );
  const hosts = choices.map(({ entry, configPath, assumedBecause, roots }): Host => {
    const configFile = configPath && shownFrom(folder, configPath);
    const config = configPath && existsSync(configPath) ? readConfig(configPath, configFile) : undefined;
    return { entry: entry?.file, configFile, configPath, config, assumedBecause, roots, plugins };
  });
  if (!top.some(isAssembly) && !hosts.some(({ config }) => config)) {
    const reasons = top.flatMap(({ file, content }) =>
      content.kind === 'corrupt' ? ` ${file} is corrupt: ${content.reason}.` : [],
    );
    throw new DevsondeError(
      'unsupported-input',
      `There is no .NET assembly or config in ${folder}.${reasons.slice(0, 3).join('')}`,
      {
        hint: "Name the build's output folder, such as bin/Debug, or the folder that holds package.json.",
      },
    );
  }

  const beside = names.filter((name) => /\.dll\.config$/i.test(name)).map((name) => join(base, name));
  const unusedPaths = [...new Set([...beside, ...(named.config ? [named.config] : [])])].filter(
    (path) => ![...choices, ...everyHost].some(({ configPath }) => configPath === path),
  );
  const unused = readUnused(top.some(isAssembly) ? unusedPaths : [], folder);
  reader.follow(hosts.flatMap(({ config }) => config ?? []));
  return { folder, runtime, base: shownFrom(folder, base), siteBin: site?.bin, files: reader.files, hosts, ...unused };
}
