import type { BindingConfig, Redirect, Setting } from '../config/binding-config.ts';
import { BINDING_NAMESPACE, type Obstacle, placeObstacles } from '../config/obstacles.ts';
import { appliesToOf, BLOCK_PATH, parseConfig, surplusIdentities } from '../config/parse-config.ts';
import { compareAssemblyVersions, formatRange, inRange } from '../config/version.ts';
import { type Element, isNamed, parseElements } from '../config/xml.ts';
import {
  appendChild,
  escapeValue,
  insertBefore,
  type Lines,
  removeElement,
  renameAttribute,
  renameElement,
  setAttribute,
} from './splice.ts';

export interface WantedRedirect {
  name: string;
  publicKeyToken: string;
  culture: string;
  /** The versions that are asked for and must lead to `newVersion`. */
  versions: readonly string[];
  newVersion: string;
}

/**
 * `mend` changes the assembly's entry where it stands, and adds one only when there is none. `narrow` leaves every
 * entry alone and puts one for just the wanted versions in front, for when other references need those that exist.
 */
export type Approach = 'mend' | 'narrow';

/** Whether a setting's appliesTo fits the application. */
export type Fits = (setting: Pick<Setting, 'appliesTo'>) => boolean;

export const EMPTY_CONFIG = '<?xml version="1.0" encoding="utf-8"?>\r\n<configuration>\r\n</configuration>\r\n';

/** Each edit ends one fault of one entry, so only a file that edits cannot mend gets this far. */
const MOST_EDITS = 64;

export function withText(config: BindingConfig, text: string): BindingConfig {
  return parseConfig({ ...config.source, text }, config.file);
}

function elementAt({ source, file }: BindingConfig, start: number): Element {
  return parseElements(source.text, file).find((element) => element.start === start)!;
}

function ancestry(element: Element | undefined): Element[] {
  return element ? [...ancestry(element.parent), element] : [];
}

/** The usual range runs from zero to the highest version in sight. */
function rangeFor({ versions, newVersion }: WantedRedirect, approach: Approach, old?: Redirect): string {
  const ends =
    approach === 'narrow' ? [...versions] : ['0.0.0.0', newVersion, ...versions, old?.range?.high ?? newVersion];
  ends.sort(compareAssemblyVersions);
  return formatRange({ low: ends[0]!, high: ends.at(-1)! });
}

/** Its entry goes too when it held nothing else, not even a comment. */
export function removeRedirect(config: BindingConfig, { start }: Redirect): string {
  const { text } = config.source;
  const element = elementAt(config, start);
  const entry = element.parent;
  const isAlone =
    entry &&
    isNamed(entry, 'dependentAssembly') &&
    entry.children.every((child) => child === element || isNamed(child, 'assemblyIdentity')) &&
    !text.slice(entry.start, entry.end).includes('<!--');
  return removeElement(text, isAlone ? entry : element);
}

/** Mends a fault of namespace or letter case in one of `elements`. Undefined for other faults. */
function mendMarkup(text: string, obstacle: Obstacle, elements: readonly Element[]): string | undefined {
  const declaration = ({ tag, name }: Element): string => (tag === name ? 'xmlns' : `xmlns:${tag.split(':')[0]}`);
  const named = (name: string): Element | undefined => elements.find((element) => isNamed(element, name));
  switch (obstacle.kind) {
    case 'no-xmlns':
    case 'wrong-xmlns': {
      const block = named('assemblyBinding');
      return block && setAttribute(text, block, declaration(block), BINDING_NAMESPACE);
    }
    case 'outer-namespace':
    case 'child-namespace': {
      const element = named(obstacle.element);
      return element && element.tag === element.name ? setAttribute(text, element, 'xmlns', undefined) : undefined;
    }
    case 'wrong-case': {
      const { written, expected } = obstacle;
      const element = elements.find(({ name }) => name === written);
      if (element) return renameElement(text, element, expected);
      const owner = elements.findLast(({ attributes }) => written in attributes);
      return owner && renameAttribute(text, owner, written, expected);
    }
    default:
      return undefined;
  }
}

function addEntry(config: BindingConfig, wanted: WantedRedirect, approach: Approach, fits: Fits, before?: Redirect) {
  const { text } = config.source;
  const elements = parseElements(text, config.file);
  const [root] = elements;
  const entry = ({ tag, name }: Pick<Element, 'tag' | 'name'>): Lines => {
    const prefix = tag.slice(0, -name.length);
    const identity = `name="${escapeValue(wanted.name)}" publicKeyToken="${wanted.publicKeyToken}" culture="${escapeValue(wanted.culture)}"`;
    return [
      `<${prefix}dependentAssembly>`,
      [
        `<${prefix}assemblyIdentity ${identity} />`,
        `<${prefix}bindingRedirect oldVersion="${rangeFor(wanted, approach)}" newVersion="${wanted.newVersion}" />`,
      ],
      `</${prefix}dependentAssembly>`,
    ];
  };
  const rival = before && elementAt(config, before.start).parent;
  if (rival?.parent) return insertBefore(text, rival, entry(rival.parent));

  const block = elements.findLast(
    (element) =>
      element.name === 'assemblyBinding' &&
      placeObstacles(element, BLOCK_PATH).length === 0 &&
      fits({ appliesTo: appliesToOf(element) }),
  );
  if (block) return appendChild(text, block, entry(block));
  if (!isNamed(root, 'configuration')) return undefined;
  const runtime = root.children.find((child) => isNamed(child, 'runtime'));
  const [obstacle] = placeObstacles(runtime ?? root, BLOCK_PATH.slice(0, runtime ? 2 : 1));
  if (obstacle) return mendMarkup(text, obstacle, ancestry(runtime ?? root));
  const tag = 'assemblyBinding';
  const lines = [`<${tag} xmlns="${BINDING_NAMESPACE}">`, entry({ tag, name: tag }), `</${tag}>`];
  return runtime ? appendChild(text, runtime, lines) : appendChild(text, root, ['<runtime>', lines, '</runtime>']);
}

function mendEntry(config: BindingConfig, redirect: Redirect, wanted: WantedRedirect, fits: Fits): string | undefined {
  const { text } = config.source;
  const { identity, obstacles, appliesTo, range } = redirect;
  const [element, named] = [elementAt(config, redirect.start), elementAt(config, identity.start)];
  const path = ancestry(element);
  const markup = obstacles.map((obstacle) => mendMarkup(text, obstacle, [...path, named])).find(Boolean);
  if (markup) return markup;
  const block = path.find((each) => isNamed(each, 'assemblyBinding'));
  if (block && !fits({ appliesTo })) return setAttribute(text, block, 'appliesTo', undefined);
  if (obstacles.some(({ kind }) => kind === 'bad-architecture')) {
    return setAttribute(text, named, 'processorArchitecture', undefined);
  }
  for (const key of ['publicKeyToken', 'culture'] as const) {
    if (identity[key] !== wanted[key]) return setAttribute(text, named, key, wanted[key]);
  }
  const isStale = redirect.newVersion !== wanted.newVersion;
  // A stale range may reach above the new version, and would then send later versions down unnoticed.
  const oldVersion = rangeFor(wanted, 'mend', isStale ? undefined : redirect);
  const isRight = isStale
    ? redirect.oldVersion === oldVersion
    : wanted.versions.every((v) => range && inRange(v, range));
  if (!isRight) return setAttribute(text, element, 'oldVersion', oldVersion);
  return isStale ? setAttribute(text, element, 'newVersion', wanted.newVersion) : undefined;
}

/**
 * The config in which each wanted version leads to the new one, by edits that leave all other text as it is.
 * Undefined when no edit gets there.
 */
export function ensureRedirect(
  start: BindingConfig,
  wanted: WantedRedirect,
  approach: Approach,
  fits: Fits,
): BindingConfig | undefined {
  let config = start;
  for (let edits = 0; edits < MOST_EDITS; edits++) {
    const { text } = config.source;
    const named = config.redirects.filter(({ identity }) => identity.name.toLowerCase() === wanted.name.toLowerCase());
    const own = named.filter(
      ({ identity }) => identity.publicKeyToken === wanted.publicKeyToken && identity.culture === wanted.culture,
    );
    const live = own.filter((redirect) => redirect.obstacles.length === 0 && fits(redirect));
    const winner = (version: string, among = live) => among.find(({ range }) => range && inRange(version, range));
    const unmet = (among = live) => wanted.versions.filter((v) => winner(v, among)?.newVersion !== wanted.newVersion);
    if (unmet().length === 0) return config;

    const stale = live.find((redirect) => unmet().some((version) => winner(version) === redirect));
    const mendable = [stale ?? [], live, own, named]
      .flat()
      .find(({ obstacles }) => obstacles.every(({ kind }) => kind !== 'wrong-nesting'));
    // Every surplus identity is split off at once, since any one of them voids the whole file.
    const surplus = surplusIdentities(parseElements(text, config.file)).reverse();
    let next: string | undefined;
    if (surplus.length > 0) {
      const split = (result: string, identity: Element): string =>
        insertBefore(result, identity, [`</${identity.parent?.tag}>`, `<${identity.parent?.tag}>`], true);
      next = surplus.reduce(split, text);
    } else if (approach === 'narrow' || !mendable) next = addEntry(config, wanted, approach, fits, stale);
    // Mending an entry that hides a right one would leave the same redirect twice.
    else if (stale && unmet(live.filter((other) => other !== stale)).length === 0) next = removeRedirect(config, stale);
    else next = mendEntry(config, mendable, wanted, fits);
    if (next === undefined || next === text) return undefined;
    config = withText(config, next);
  }
  return undefined;
}

/** The config with the namespaces and letter case around an ignored `<probing>` or `<codeBase>` mended. */
export function revive(start: BindingConfig, pick: (config: BindingConfig) => Setting | undefined): BindingConfig {
  let config = start;
  for (let edits = 0; edits < MOST_EDITS; edits++) {
    const setting = pick(config);
    const [obstacle] = setting?.obstacles ?? [];
    const next =
      setting && obstacle && mendMarkup(config.source.text, obstacle, ancestry(elementAt(config, setting.start)));
    if (!next) break;
    config = withText(config, next);
  }
  return config;
}
