import { type Element, isNamed } from './xml.ts';

export const BINDING_NAMESPACE = 'urn:schemas-microsoft-com:asm.v1';

/** Why the runtime ignores a setting. `line` is that of the cause, which may be an element around the setting. */
export type Obstacle = { line: number } & (
  | { kind: 'no-xmlns' }
  | { kind: 'wrong-xmlns'; namespace: string }
  | { kind: 'outer-namespace'; element: string; namespace: string }
  | { kind: 'child-namespace'; element: string; namespace: string }
  | { kind: 'wrong-nesting'; element: string; expectedParent: string | undefined }
  | { kind: 'wrong-case'; written: string; expected: string }
  | { kind: 'no-identity' }
  | { kind: 'two-identities' }
  | { kind: 'no-token' }
  | { kind: 'bad-token'; value: string }
  | { kind: 'bad-architecture'; value: string }
  | { kind: 'bad-range'; value: string }
  | { kind: 'reversed-range'; value: string }
  | { kind: 'bad-version'; attribute: string; value: string }
);

function namespaceObstacle({ line, name, namespace, parent }: Element, expected: string, depth: number): Obstacle[] {
  const isOuter = ['configuration', 'runtime', 'startup', 'supportedRuntime'].includes(expected);
  if (namespace === (isOuter ? '' : BINDING_NAMESPACE)) return [];
  if (expected === 'assemblyBinding') {
    return [{ line, ...(namespace === parent?.namespace ? { kind: 'no-xmlns' } : { kind: 'wrong-xmlns', namespace }) }];
  }
  // An inherited namespace is reported where it is declared.
  if (depth > 0 && namespace === parent?.namespace) return [];
  return [{ kind: isOuter ? 'outer-namespace' : 'child-namespace', line, element: name, namespace }];
}

/** What keeps `element` from standing at `path`, which runs from the root down to it. The outermost cause is first. */
export function placeObstacles(element: Element, path: readonly string[]): Obstacle[] {
  const { line, name, parent } = element;
  const [expected = '', expectedParent] = [path.at(-1), path.at(-2)];
  if (expectedParent ? !isNamed(parent, expectedParent) : parent) {
    return [{ kind: 'wrong-nesting', line, element: name, expectedParent }];
  }
  return [
    ...(parent ? placeObstacles(parent, path.slice(0, -1)) : []),
    ...(name === expected ? [] : [{ kind: 'wrong-case' as const, line, written: name, expected }]),
    ...namespaceObstacle(element, expected, path.length - 1),
  ];
}

/** A clause that can follow "is ignored because". */
export function describeObstacle(obstacle: Obstacle): string {
  switch (obstacle.kind) {
    case 'no-xmlns':
      return `<assemblyBinding> lacks xmlns="${BINDING_NAMESPACE}"`;
    case 'wrong-xmlns':
      return `<assemblyBinding> is in the namespace "${obstacle.namespace}", not "${BINDING_NAMESPACE}"`;
    case 'outer-namespace':
      return `<${obstacle.element}> is in the namespace "${obstacle.namespace}", and must be in none`;
    case 'child-namespace':
      return `xmlns="${obstacle.namespace}" takes <${obstacle.element}> out of "${BINDING_NAMESPACE}"`;
    case 'wrong-nesting':
      return `<${obstacle.element}> is not ${obstacle.expectedParent ? `directly inside <${obstacle.expectedParent}>` : 'the root'}`;
    case 'wrong-case':
      return `"${obstacle.written}" must be written "${obstacle.expected}"`;
    case 'no-identity':
      return '<dependentAssembly> has no <assemblyIdentity> with a name';
    case 'two-identities':
      return 'a <dependentAssembly> has two <assemblyIdentity> elements, which can void every binding setting in the file';
    case 'no-token':
      return '<assemblyIdentity> has no publicKeyToken, and only strong names are redirected';
    case 'bad-token':
      return `publicKeyToken="${obstacle.value}" is not 16 hexadecimal digits`;
    case 'bad-architecture':
      return `processorArchitecture="${obstacle.value}" is not an architecture that the runtime knows`;
    case 'bad-range':
      return `oldVersion="${obstacle.value}" is not a four-part version or a range of two`;
    case 'reversed-range':
      return `oldVersion="${obstacle.value}" runs from high to low, so it matches nothing`;
    case 'bad-version':
      return `${obstacle.attribute}="${obstacle.value}" is not a four-part version`;
  }
}
