// The references that do not bind: a wrong file once for each config that must change, an absent one once.
import { advice } from '../../../findings/advice.ts';
import { type Fix, formatLocation, type Severity } from '../../../findings/finding.ts';
import { groupBy } from '../../../findings/group-by.ts';
import { list } from '../../../findings/wording.ts';
import { type Bind, type Difference, fails, type HostBinds, isSignedByMicrosoft } from '../binder.ts';
import { BINDING_NAMESPACE } from '../config/obstacles.ts';
import { compareAssemblyVersions, formatRange } from '../config/version.ts';
import { type Application, type Host, isAssembly, sameName } from '../deployment.ts';
import type { AuditedRedirect, DotnetFinding, SuggestedRedirect } from '../findings.ts';
import { counts } from '../policy.ts';

type Failures = [Bind, ...Bind[]];

const MOST_ROWS = 6;
const HRESULTS: Partial<Record<Difference, string>> = { format: '0x8007000B', 'reference-only': '0x80131058' };

const distinct = (items: string[]): string[] => [...new Set(items)];
const askedVersions = (failures: Failures): string[] =>
  distinct(failures.map(({ referenced }) => referenced)).sort(compareAssemblyVersions);
const askers = (failures: Failures): string => list(distinct(failures.map(({ referencedBy }) => referencedBy)), 3);

function rows(failures: Failures): string[] {
  const lines = failures.map(({ referencedIn, referenced, afterPolicy, redirect, reached }) => {
    const policy = redirect ? `, which ${formatLocation(redirect)} redirects to ${afterPolicy}` : '';
    return `${referencedIn} asks for ${referenced}${policy}${reached ? '' : ' (if it is loaded: the program does not refer to it)'}`;
  });
  const shown = distinct(lines);
  return shown.length > MOST_ROWS ? [...shown.slice(0, MOST_ROWS), `and ${shown.length - MOST_ROWS} more`] : shown;
}

function suggest(failures: Failures, { runtime }: Application, host: Host): SuggestedRedirect | null {
  const [{ assembly: name, publicKeyToken, culture, deployed, differs, codeBase }] = failures;
  if (runtime === 'core' || differs !== 'version' || codeBase || !publicKeyToken || !deployed) return null;
  const versions = askedVersions(failures);
  const wrong = versions.length > 1 ? versions.filter((version) => version !== deployed) : versions;
  const [low, high] = [wrong[0]!, wrong.at(-1)!];
  const downgrade = compareAssemblyVersions(high, deployed) > 0;
  // The usual range from zero would also catch the versions that load side by side.
  const sideBySide = host.config?.codeBases.some(({ identity }) => sameName(identity.name, name));
  const narrowestOldVersion = formatRange({ low, high });
  const oldVersion = sideBySide ? narrowestOldVersion : `0.0.0.0-${downgrade ? high : deployed}`;
  return {
    name,
    publicKeyToken,
    culture: culture || 'neutral',
    oldVersion,
    narrowestOldVersion,
    newVersion: deployed,
    downgrade,
  };
}

const escaped = (text: string): string => text.replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);

function redirectFix(redirect: SuggestedRedirect, host: Host, related: readonly AuditedRedirect[]): Fix {
  const entry = [
    '<dependentAssembly>',
    `  <assemblyIdentity name="${escaped(redirect.name)}" publicKeyToken="${redirect.publicKeyToken}" culture="${escaped(redirect.culture)}" />`,
    `  <bindingRedirect oldVersion="${redirect.oldVersion}" newVersion="${redirect.newVersion}" />`,
    '</dependentAssembly>',
  ];
  const file = host.configFile ?? 'the config of the program that loads it';
  const stale = host.config?.redirects.find(
    (other) => sameName(other.identity.name, redirect.name) && counts(other, host),
  );
  const blocked = related.find(({ because }) => because === 'outer-namespace' || because === 'two-identities');
  const place = stale
    ? `Replace the entry at ${file}:${stale.identity.line} with this`
    : `${blocked ? `Mend line ${blocked.causeAt.line}, and have` : 'Put'} this in <configuration><runtime> of ${file}`;
  const block = [
    `<assemblyBinding xmlns="${BINDING_NAMESPACE}">`,
    ...entry.map((line) => `  ${line}`),
    '</assemblyBinding>',
  ];
  const warning = redirect.downgrade ? ' It redirects downward, so a newer member may be missing.' : '';
  return {
    summary: `${place}.${warning}${host.configFile ? ' `devsonde deps fix` shows the smallest edit.' : ''}`,
    risk: redirect.downgrade ? 'high' : 'low',
    verified: false,
    snippet: (stale ? entry : block).join('\n'),
  };
}

function whatIsThere({ differs, deployed, deployedToken, publicKeyToken, file }: Bind): string {
  if (differs === 'version') return `${file} is ${deployed}`;
  if (differs === 'token')
    return `${file} has ${deployedToken ? `the key ${deployedToken}` : 'no strong name'}, not the key ${publicKeyToken}`;
  if (differs === 'reference-only') return `${file} is a reference assembly, which is only for compiling against`;
  return differs === 'format'
    ? `${file} is not a readable assembly`
    : `${file} holds an assembly of another ${differs}`;
}

function mismatch(
  failures: Failures,
  application: Application,
  host: Host,
  redirects: readonly AuditedRedirect[],
): DotnetFinding {
  const [first] = failures;
  const redirect = suggest(failures, application, host);
  const related = redirects.filter(({ binds }) => binds.some((bind) => failures.includes(bind)));
  const wanted = distinct(failures.map(({ afterPolicy }) => afterPolicy)).sort(compareAssemblyVersions);
  const uncertain = first.outcome === 'uncertain';
  const code = application.runtime === 'core' ? '' : ` (${HRESULTS[first.differs!] ?? '0x80131040'})`;
  const result = uncertain
    ? 'so it fails unless the installed .NET Framework has its own copy that is new enough'
    : `so it fails when loaded${code}`;
  const several = new Set(failures.map(({ referencedBy }) => referencedBy)).size > 1;
  const verb = failures.some((bind) => bind.redirect)
    ? `${several ? 'are' : 'is'} redirected to`
    : `ask${several ? '' : 's'} for`;
  const deploy: Fix = {
    summary:
      first.differs === 'reference-only'
        ? `Deploy the implementation as ${first.file}: in a NuGet package it is under lib or runtimes, not ref.`
        : redirect
          ? `Deploy ${first.assembly} ${askedVersions(failures).at(-1)}, and redirect lower versions to that.`
          : `Deploy ${first.assembly} ${wanted.at(-1)}${application.runtime === 'core' ? ' or higher' : ''} as ${first.file}, or rebuild ${askers(failures)} against what is there.${application.runtime === 'core' || first.codeBase ? '' : ' No redirect can help.'}`,
    risk: 'low',
    verified: false,
  };
  // With several programs, nothing says which of them loads a plug-in.
  const unsure = uncertain || (application.hosts.length > 1 && failures.every(({ reached }) => !reached));
  const file = host.config?.file ?? first.referencedIn;
  return {
    code: 'binding-mismatch',
    severity: unsure ? 'warning' : 'error',
    subject: first.assembly,
    message: `${askers(failures)} ${verb} ${first.assembly} ${list(wanted)}, and ${whatIsThere(first)}, ${result}.`,
    details: [
      ...rows(failures),
      ...related
        .filter(({ verdict }) => verdict === 'ignored')
        .map(({ location, reason }) => `${formatLocation(location)} has a redirect. ${reason}`),
    ],
    location: first.redirect ??
      first.codeBase ??
      related.find(({ causeAt }) => causeAt.file === file)?.causeAt ?? { file },
    evidence: { failures, redirect },
    fixes: redirect ? [...(redirect.downgrade ? [deploy] : []), redirectFix(redirect, host, related)] : [deploy],
  };
}

/**
 * An error only where the GAC is an unlikely source: it takes no weak name, and one program ships a publisher's files
 * together. A folder of several programs may be an installed suite, which is what the GAC is for.
 */
function missingSeverity(failures: Failures, { files, runtime, siteBin, hosts }: Application): Severity {
  const [first] = failures;
  const runs =
    runtime === 'framework' && (siteBin !== undefined || hosts.some(({ entry }) => /\.exe$/i.test(entry ?? '')));
  if (!runs || failures.every(({ reached }) => !reached) || isSignedByMicrosoft(first)) return 'warning';
  if (first.publicKeyToken === null) return 'error';
  const assemblies = [...files.values()].filter(isAssembly).map(({ content }) => content);
  const programs = assemblies.filter(({ isExecutable, identity }) => isExecutable && !isSignedByMicrosoft(identity));
  const sameKey = assemblies.some(({ identity }) => identity.publicKeyToken === first.publicKeyToken);
  return sameKey && (siteBin !== undefined || programs.length <= 1) ? 'error' : 'warning';
}

function missing(failures: Failures, application: Application): DotnetFinding {
  const [{ assembly, probed, codeBase, publicKeyToken, referencedIn }] = failures;
  const core = application.runtime === 'core';
  const source = core
    ? 'deps.json leads to it elsewhere'
    : `${publicKeyToken && !codeBase ? 'the GAC or ' : ''}an AssemblyResolve handler supplies it`;
  const elsewhere = [...application.files.values()].find(
    (file) => isAssembly(file) && sameName(file.content.identity.name, assembly),
  );
  const severity = missingSeverity(failures, application);
  return {
    code: 'assembly-missing',
    severity,
    subject: assembly,
    message: `${assembly} is not ${codeBase ? 'where its codeBase points' : 'in the folder'}, so it fails when loaded (0x80070002) unless ${source}.`,
    details: [
      ...rows(failures),
      `Tried ${list(probed)}.`,
      ...(severity === 'error' && publicKeyToken
        ? ['Other files with its key are deployed here, so it was probably left out.']
        : []),
      ...(elsewhere ? [`${elsewhere.file} holds it, but is not looked at.`] : []),
    ],
    location: codeBase ?? { file: referencedIn },
    evidence: { failures },
    fixes: [advice(`Deploy it as ${probed[0]}.${core ? '' : ' No redirect can help.'}`)],
  };
}

function byCause(binds: readonly Bind[]): Failures[] {
  const groups = groupBy(binds, (bind) =>
    [
      bind.assembly.toLowerCase(),
      bind.publicKeyToken,
      bind.culture,
      bind.file,
      bind.differs,
      bind.codeBase && formatLocation(bind.codeBase),
    ].join(),
  );
  return [...groups.values()];
}

export function failureFindings(
  application: Application,
  bound: readonly HostBinds[],
  redirects: readonly AuditedRedirect[],
): DotnetFinding[] {
  const mismatches = bound.flatMap(({ host, binds }) =>
    byCause(binds.filter((bind) => fails(bind) && bind.outcome !== 'missing')).map((failures) => {
      const finding = mismatch(failures, application, host, redirects);
      if (bound.length > 1) finding.details.push(`This is under ${host.configFile}.`);
      return finding;
    }),
  );
  const absent = bound.flatMap(({ binds }) => binds.filter(({ outcome }) => outcome === 'missing'));
  return [...mismatches, ...byCause(absent).map((failures) => missing(failures, application))];
}
