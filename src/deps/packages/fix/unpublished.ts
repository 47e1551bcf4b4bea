// Ranges that no published version meets. npm reports these as "Found: name@undefined", which reads as a peer conflict.
import { list } from '../../../findings/wording.ts';
import type { PackageFinding, PackageId } from '../findings.ts';
import type { Graph } from '../graph.ts';
import { locateDependency } from '../project/manifest.ts';
import { capitalised, nameOf, packageId } from '../requirement.ts';
import { parseSpecifier } from '../specifier.ts';
import { compareVersions, lowestCommonVersion, satisfies, stepSize } from '../versions.ts';
import { placeOfRange } from './edits/project-edits.ts';
import type { Registry } from './registry/registry.ts';
import type { Refusal } from './resolvers/resolver.ts';

const STEP_ORDER = ['patch', 'minor', 'major'];

/** The published versions that a range most likely meant, best first. */
async function nearestTo(registry: Registry, name: string, range: string): Promise<string[]> {
  const meant = lowestCommonVersion([range]) ?? '0.0.0';
  const all = (await registry.releases(name)).map(({ version }) => version);
  const stable = all.filter((version) => !version.includes('-'));
  const versions = stable.length > 0 ? stable : all;
  const below = versions.filter((version) => compareVersions(version, meant) < 0).reverse();
  const above = versions.filter((version) => compareVersions(version, meant) >= 0);
  const rank = (version: string, index: number): [string, number] => [
    version,
    STEP_ORDER.indexOf(stepSize(version, meant)) * 1e6 + index,
  ];
  return [...above.map(rank), ...below.map(rank)]
    .sort((a, b) => a[1] - b[1])
    .slice(0, 6)
    .map(([version]) => version);
}

async function finding(
  registry: Registry,
  name: string,
  range: string,
  dependent: PackageId,
  location: PackageFinding['location'],
): Promise<PackageFinding> {
  const nearest = await nearestTo(registry, name, range);
  const lack = nearest.length > 0 ? 'no published version matches' : 'the registry has no package of that name';
  const summary = nearest[0]
    ? `Ask for a version that exists, such as ${nearest[0]}.`
    : "Check the name. A private package needs its scope's registry and credentials in .npmrc.";
  return {
    code: 'version-unpublished',
    severity: 'error',
    subject: name,
    message: `${capitalised(nameOf(dependent))} asks for ${name} ${range}, and ${lack}.`,
    details:
      nearest.length > 0
        ? [`nearest: ${list(nearest.slice(0, 3))}`, `npm may report this as ERESOLVE with "Found: ${name}@undefined".`]
        : [],
    location,
    evidence: { range, dependent, nearest },
    fixes: [{ summary, risk: 'medium', verified: false }],
  };
}

/** Checks the project's own ranges that no locked version meets, all at once: a package manager stops at the first. */
export async function unpublishedRanges(graph: Graph, registry: Registry): Promise<PackageFinding[]> {
  const own = new Set(graph.workspaces.map(({ name }) => name));
  const lookups = graph.workspaces.flatMap((workspace) =>
    [...(workspace.manifest?.dependencies ?? [])].map(async ([alias, { kind }]): Promise<PackageFinding[]> => {
      const { manifest } = workspace;
      const edge = workspace.edgesOut.get(alias);
      const isOverridden = graph.rules.some((rule) => rule.name === alias && !rule.obstacle);
      if (
        !manifest ||
        own.has(alias) ||
        isOverridden ||
        (edge && !edge.fault) ||
        kind === 'optional' ||
        kind === 'peerOptional'
      )
        return [];
      const specifier = parseSpecifier(placeOfRange(graph, manifest, alias)?.specifier ?? 'catalog:');
      if (specifier.type !== 'range') return [];
      const { name = alias, range } = specifier;
      if ((await registry.releases(name)).some(({ version }) => satisfies(version, range))) return [];
      return [await finding(registry, name, range, packageId(workspace), locateDependency(manifest, alias))];
    }),
  );
  return (await Promise.all(lookups)).flat();
}

/** The same, for a range further down on which the package manager stopped. */
export function unpublishedFinding(
  graph: Graph,
  registry: Registry,
  { name, range, dependent }: NonNullable<Refusal['unpublished']>,
): Promise<PackageFinding> {
  const rule = graph.rules.find((other) => other.name === name && other.value === range && !other.obstacle);
  const host = graph.project.manifests.find(({ dependencies }) => dependencies.has(dependent ?? name));
  const asker = rule ? 'the override' : (dependent ?? 'a dependency');
  return finding(
    registry,
    name,
    range,
    { name: asker, version: '' },
    rule?.location ?? (host && locateDependency(host, dependent ?? name)),
  );
}
