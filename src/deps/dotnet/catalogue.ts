import type { Catalogue } from '../../findings/finding.ts';
import type { DotnetFinding } from './findings.ts';

export const dotnetCatalogue: Catalogue<DotnetFinding> = {
  'binding-mismatch': {
    title: 'The file in the folder is not the assembly that is asked for',
    explanation:
      'On .NET Framework a strong-named reference needs the exact version and key, or the load fails with 0x80131040. .NET Core and 5+ accept a higher version, never a lower one. The failure comes when the code that needs the assembly first runs.',
    usualFix:
      'On .NET Framework, redirect the reference to the deployed version in the config of the process. Otherwise deploy the version that is asked for.',
  },
  'assembly-missing': {
    title: 'A referenced assembly is not in the folder',
    explanation:
      'Probing found no file of that name. It can still load from the GAC or through an AssemblyResolve handler, neither of which can be seen, and it is not needed if the code that uses it never runs.',
    usualFix: 'Deploy the file, or name its subfolder in <probing privatePath>. No redirect helps.',
  },
  'assembly-unreadable': {
    title: 'A dll or exe is corrupt',
    explanation: 'The file is cut off, damaged or no program at all, so its identity and references were not checked.',
    usualFix: 'Build or copy the file again.',
  },
  'redirect-ignored': {
    title: 'The runtime passes over a binding redirect',
    explanation:
      'A redirect counts only in the right namespace and place, for the running runtime, with the token and culture of the reference, a range that covers it, and in the config that the process really uses. The runtime says nothing when one of these is wrong.',
    usualFix: 'Mend the line that the finding names; `devsonde deps fix` shows the change.',
  },
  'redirect-target-missing': {
    title: 'A redirect leads to a version that is not deployed',
    explanation:
      'Every reference in its range is sent to a version that the folder lacks, even one that would have loaded without it. This usually follows a package update.',
    usualFix: 'Set newVersion to the assembly version of the deployed file, which is often not the package version.',
  },
  'redirect-shadowed': {
    title: 'An earlier redirect wins',
    explanation:
      'The first redirect that covers a version is used, and redirects do not chain. Adding a right one behind a stale one changes nothing.',
    usualFix: 'Keep one entry for the assembly, with the right versions.',
  },
  'redirect-unused': {
    title: 'A redirect changes no reference in the folder',
    explanation:
      'Nothing here asks for a version that it would change. It may still serve a plug-in, or an assembly that is loaded by name.',
    usualFix: 'Leave it, or remove it with `devsonde deps fix --prune`.',
  },
  'redirect-downgrade': {
    title: 'A redirect leads to a lower version',
    explanation:
      'The assembly loads, but a type or member that was added since is missing and throws when it is first used.',
    usualFix: 'Deploy the highest version that is asked for, and redirect to that.',
  },
  'redirect-framework': {
    title: "A redirect overrides one of the runtime's own assemblies",
    explanation:
      'The runtime gives every reference to its own assemblies the version that it has. A redirect turns that off, so its new version must really exist, in the folder or in the GAC.',
    usualFix: 'Remove the redirect, or deploy the version that it names.',
  },
};
