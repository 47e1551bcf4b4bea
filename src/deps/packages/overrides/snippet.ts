export interface Redirect {
  name: string;
  version: string;
  /** The dependents to limit it to. With none, it holds for the whole project. */
  dependents: readonly string[];
}

const quote = (text: string): string => JSON.stringify(text);

/** The text that forces a version on a package's dependents. */
export function overrideSnippet({ name, version, dependents }: Redirect): string {
  const rule = `${quote(name)}: ${quote(version)}`;
  const rules = dependents.length === 0 ? [rule] : dependents.map((parent) => `${quote(parent)}: { ${rule} }`);
  return rules.length === 1 ? `"overrides": { ${rules[0]} }` : `"overrides": {\n  ${rules.join(',\n  ')}\n}`;
}
