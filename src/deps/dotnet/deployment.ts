// What is known of an application once its files are read. Everything after this point is pure.
import type { BindingConfig } from './config/binding-config.ts';
import type { Runtime } from './framework.ts';
import type { Assembly, AssemblyFile } from './metadata/assembly.ts';

export interface DeployedFile<Content extends AssemblyFile = AssemblyFile> {
  /** From the application base. */
  path: string;
  /** As reports name it. */
  file: string;
  content: Content;
}

export type DeployedAssembly = DeployedFile<Assembly>;

/** A process or AppDomain: what it starts from, and the one config that it runs under. */
export interface Host {
  /** The program, as reports name it. A library's folder and a site have none. */
  entry: string | undefined;
  /** As reports name it, whether or not it exists. Undefined when nothing says what it would be called. */
  configFile: string | undefined;
  /** Absolute. */
  configPath: string | undefined;
  /** Undefined when there is no such file. */
  config: BindingConfig | undefined;
  /** Why this config was taken: a clause. */
  assumedBecause: string;
  roots: DeployedAssembly[];
  /** Assemblies that no program refers to, and that any may load by name: plug-ins and tests. */
  plugins: DeployedAssembly[];
}

export interface Application {
  /** The folder that reports' paths start from. Absolute. */
  folder: string;
  runtime: Runtime;
  /** The application base, as reports name it. */
  base: string;
  /** An ASP.NET site's bin folder, from the base. */
  siteBin: string | undefined;
  /** By `path` in lower case. Empty for a config alone. */
  files: Map<string, DeployedFile>;
  hosts: Host[];
  /** Configs in the folder that no host runs under. */
  unusedConfigs: BindingConfig[];
  /** What could not be seen while reading. A sentence each. */
  unchecked: string[];
}

export function isAssembly(file: DeployedFile): file is DeployedAssembly {
  return file.content.kind === 'assembly';
}

export function sameName(a: string, b: string): boolean {
  return a.toLowerCase() === b.toLowerCase();
}
