// The results of the deps verbs for a .NET application.
import { closest, count, list } from '../../findings/wording.ts';
import { loadApplication } from './application.ts';
import type { Bind } from './binder.ts';
import { type Examination, examine } from './checks/check-application.ts';
import { type Application, type Host, isAssembly, sameName } from './deployment.ts';
import type { ApplicationOptions } from './detect.ts';
import type { AuditedRedirect, DotnetFinding } from './findings.ts';
import type { Runtime } from './framework.ts';
import type { AssemblyName } from './metadata/assembly.ts';

/** What was read of a .NET application. */
interface DotnetProject {
  kind: 'dotnet';
  runtime: Runtime;
  /** The first config that was read, or else an assembly. */
  source: string;
  /** `.NET Framework`, `.NET Core or 5+` or `config only`. */
  format: string;
  assemblies: number;
  redirects: number;
  /** The config that was assumed for each program. */
  configs: { file: string; exists: boolean; entry?: string }[];
  /** Native files. */
  skipped: string[];
  /** What was assumed or passed over. A sentence each. */
  notes: string[];
}

export interface ApplicationReport {
  findings: DotnetFinding[];
  /** Always empty: a .NET folder has no ignore rules, only a baseline. */
  ignored: (DotnetFinding & { reason: string })[];
  project: DotnetProject;
  /** What could not be seen, and so was not checked. A sentence each. */
  unchecked: string[];
}

export interface BindStory {
  name: string;
  runtime: Runtime;
  files: (AssemblyName & { file: string })[];
  binds: Bind[];
  redirects: AuditedRedirect[];
  /** A known name that is close, when nothing has this one. */
  suggestion?: string;
}

export interface ApplicationExplanation extends ApplicationReport {
  usage: BindStory;
}

export interface ApplicationAudit extends ApplicationReport {
  overrides: AuditedRedirect[];
}

const MOST_ASSUMPTIONS = 6;

/** A folder of tools has dozens of programs without a config, and a line for each would bury the findings. */
function assumptions(hosts: readonly Host[]): string[] {
  const bare = hosts.filter(({ config, configFile, entry }) => !config && configFile && /\.exe$/i.test(entry ?? ''));
  if (bare.length <= MOST_ASSUMPTIONS) return hosts.map(assumption);
  return [
    ...hosts.filter((host) => !bare.includes(host)).map(assumption),
    `Assumed that ${list(bare.map(({ entry }) => entry!))} each run under their own .exe.config, which does not exist yet.`,
  ];
}

function assumption({ configFile, config, assumedBecause }: Host): string {
  if (configFile === undefined) return `Assumed no config: ${assumedBecause}.`;
  return `Assumed ${configFile}${config ? '' : ', which does not exist yet'}: ${assumedBecause}.`;
}

function blindSpots({ runtime, hosts, unchecked }: Application, { bound }: Examination, alone: boolean): string[] {
  if (alone)
    return ["whether the redirects fit the assemblies. Name the build's output folder, such as bin/Debug, for that."];
  const unseen = new Set(
    bound.flatMap(({ binds }) => binds.flatMap((bind) => (bind.outcome === 'unseen' ? bind.assembly : []))),
  );
  const configs = hosts.flatMap(({ config }) => config ?? []);
  const linked = configs.flatMap(({ linkedConfigurations }) => linkedConfigurations.map(({ href }) => href));
  const limited = configs.flatMap(({ redirects }) =>
    redirects.flatMap(({ identity }) => (identity.processorArchitecture ? identity.name : [])),
  );
  return [
    runtime === 'core'
      ? "the shared frameworks' versions, the paths in deps.json, and custom load contexts."
      : 'the GAC, publisher policy, machine.config and AssemblyResolve handlers, which a folder does not show.',
    ...(unseen.size > 0 ? [`${list([...unseen])}, which would come from outside the folder.`] : []),
    ...(linked.length > 0 ? [`the settings linked in from ${list(linked)}.`] : []),
    ...(limited.length > 0 ? [`the processorArchitecture of ${list(limited)}, which was taken to match.`] : []),
    ...unchecked,
  ];
}

export function describeApplication(
  application: Application,
  examination: Examination = examine(application),
): ApplicationReport {
  const { runtime, hosts } = application;
  const files = [...application.files.values()];
  const assemblies = files.filter(isAssembly);
  const skipped = files.filter(({ content }) => content.kind === 'native').map(({ file }) => file);
  const alone = assemblies.length === 0;
  const guessed =
    runtime === 'framework' &&
    !alone &&
    hosts.some(({ entry }) => !/\.exe$/i.test(entry ?? '')) &&
    !application.siteBin;
  return {
    findings: examination.findings,
    ignored: [],
    project: {
      kind: 'dotnet',
      runtime,
      source: hosts.find(({ config }) => config)?.configFile ?? files[0]!.file,
      format: alone ? 'config only' : runtime === 'core' ? '.NET Core or 5+' : '.NET Framework',
      assemblies: assemblies.length,
      redirects: examination.redirects.length,
      configs: hosts.flatMap(({ configFile: file, config, entry }) =>
        file ? { file, exists: config !== undefined, entry } : [],
      ),
      skipped,
      notes: [
        ...assumptions(hosts),
        ...(guessed ? ["--config FILE names the host's config."] : []),
        ...(skipped.length > 0 ? [`Skipped as native: ${list(skipped)}.`] : []),
      ],
    },
    unchecked: blindSpots(application, examination, alone),
  };
}

export function reportOnApplication(path: string, options: ApplicationOptions): ApplicationReport {
  return describeApplication(loadApplication(path, options));
}

/** A report with some of its findings, which says so if it leaves out an error. */
function narrowed(report: ApplicationReport, keep: (finding: DotnetFinding) => boolean): ApplicationReport {
  const errors = report.findings.filter((finding) => finding.severity === 'error' && !keep(finding));
  const failing = list([...new Set(errors.map(({ subject }) => subject))]);
  const note =
    errors.length > 0
      ? [`\`devsonde deps check\` finds ${count(errors.length, 'error')} not counted here, in binding ${failing}.`]
      : [];
  return {
    ...report,
    findings: report.findings.filter(keep),
    project: { ...report.project, notes: [...report.project.notes, ...note] },
  };
}

export function explainAssembly(typed: string, path: string, options: ApplicationOptions): ApplicationExplanation {
  const application = loadApplication(path, options);
  const examination = examine(application);
  const files = [...application.files.values()]
    .filter(isAssembly)
    .map(({ file, content }) => ({ ...content.identity, file }));
  const binds = examination.bound.flatMap((host) => host.binds);
  const known = new Set([
    ...binds.map(({ assembly }) => assembly),
    ...[...files, ...examination.redirects].map(({ name }) => name),
  ]);
  // A name is often pasted from an exception, with its version and key, or typed as a file name.
  const bare = typed.replace(/,.*/s, '').trim();
  const found = [bare, bare.replace(/\.(dll|exe)$/i, '')].flatMap(
    (one) => [...known].find((other) => sameName(one, other)) ?? [],
  )[0];
  const name = found ?? bare;
  return {
    ...narrowed(describeApplication(application, examination), ({ subject }) => sameName(subject, name)),
    usage: {
      name,
      runtime: application.runtime,
      files: files.filter((file) => sameName(file.name, name)),
      binds: binds.filter(({ assembly }) => sameName(assembly, name)),
      redirects: examination.redirects.filter((redirect) => sameName(redirect.name, name)),
      suggestion: found === undefined ? closest(bare, known) : undefined,
    },
  };
}

export function auditApplication(path: string, options: ApplicationOptions): ApplicationAudit {
  const application = loadApplication(path, options);
  const examination = examine(application);
  const report = narrowed(describeApplication(application, examination), ({ code }) => code.startsWith('redirect-'));
  return { ...report, overrides: examination.redirects };
}
