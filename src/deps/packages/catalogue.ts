import type { Catalogue } from '../../findings/finding.ts';
import type { PackageFinding } from './findings.ts';

export const packageCatalogue: Catalogue<PackageFinding> = {
  'peer-conflict': {
    title: 'A package gets a peer version that it does not support',
    explanation:
      "A peer dependency is shared with whoever installs the package, so there is one copy and it must suit them all. Here it lies outside a dependent's peer range. npm stops with ERESOLVE; the other package managers warn and go on. --legacy-peer-deps only hides the conflict.",
    usualFix:
      'Move to a release of the dependent that accepts the version you have. Failing that, override its peer range and test the result.',
  },
  'peer-missing': {
    title: 'A required peer is not installed',
    explanation:
      'A package expects whoever installs it to provide another one, and nobody does. Importing it fails at run time. With npm this usually means that the lockfile was written under --legacy-peer-deps, and a plain `npm ci` refuses it.',
    usualFix: 'Add the peer to your own dependencies, in a range that its dependents accept.',
  },
  'range-unsatisfied': {
    title: 'A dependency is locked outside its range',
    explanation:
      'The lockfile gives a package a version of its dependency that its range leaves out, and no override in force explains that. A merge, an edit by hand, or an override that has since gone are the usual causes.',
    usualFix:
      'Run an install to lock a version in range. If the version was chosen on purpose, say so with an override.',
  },
  'dependency-missing': {
    title: 'A dependency is not in the lockfile',
    explanation:
      'A locked package needs another that the lockfile does not hold anywhere it could be found. A clean install refuses the lockfile, or leaves an import that fails. A badly merged lockfile is the usual cause.',
    usualFix: 'Run an install, and commit the lockfile.',
  },
  'lockfile-stale': {
    title: 'package.json changed after the lockfile was written',
    explanation:
      "The lockfile keeps a copy of each manifest's dependencies, and the two differ. It is an error when a clean install (`npm ci`, or a frozen install) would refuse the lockfile, and info when that still works.",
    usualFix: 'Run an install, and commit the lockfile with the manifest.',
  },
  'duplicate-singleton': {
    title: 'Two versions of a package that must be loaded once',
    explanation:
      'Some packages keep state or define types that everyone has to share: two copies of React break hooks, and two of graphql reject each other\'s schemas. One workspace reaches two versions of such a package. Package managers install this without a word. A package counts as a singleton when it is known as one, when package.json lists it under "devsonde": { "singletons": [] }, or when others take it as a peer.',
    usualFix:
      'Dedupe when one version suits everyone. Otherwise update the dependent that lags, or override the version.',
  },
  'duplicate-avoidable': {
    title: 'Several versions where one would do',
    explanation:
      'A package is locked in several versions, although one of them lies in the range of every dependent. It costs install time and bundle size, and is otherwise harmless.',
    usualFix: "Run the package manager's dedupe command.",
  },
  'duplicate-unavoidable': {
    title: 'Several versions that the ranges call for',
    explanation:
      'A package is locked in several versions, and none of them suits every dependent. That is how JavaScript packages are meant to work, and it rarely needs a fix.',
    usualFix:
      'Leave it. To get one copy, update the dependents that lag, or override the version and test those that are forced.',
  },
  'override-not-applied': {
    title: 'The lockfile does not follow an override',
    explanation:
      'The override is valid and matches a dependency, but the lockfile holds another version. Usually it was added after the lockfile was written. npm may also keep a locked version silently, even through `npm install`, when the dependent is in a workspace or the copy is nested.',
    usualFix: 'Lock that package again, and check that the version changed.',
  },
};
