/** Both ends are included. */
export interface VersionRange {
  low: string;
  high: string;
}

/** `1.02.0.0` as `1.2.0.0`; undefined unless the text is four numbers from 0 to 65535. */
export function parseVersion(text: string): string | undefined {
  if (!/^\d+(\.\d+){3}$/.test(text.trim())) return undefined;
  const parts = text.split('.').map(Number);
  return parts.every((part) => part <= 0xffff) ? parts.join('.') : undefined;
}

export function compareAssemblyVersions(a: string, b: string): number {
  const others = b.split('.');
  return a.split('.').reduce((order, part, index) => order || Number(part) - Number(others[index]), 0);
}

/** One version or `low-high`. A reversed range is returned as written. */
export function parseRange(text: string): VersionRange | undefined {
  const ends = text.split('-').map(parseVersion);
  const [low, high] = [ends[0], ends.at(-1)];
  return ends.length <= 2 && low && high ? { low, high } : undefined;
}

export function inRange(version: string, { low, high }: VersionRange): boolean {
  return compareAssemblyVersions(low, version) <= 0 && compareAssemblyVersions(version, high) <= 0;
}

export function formatRange({ low, high }: VersionRange): string {
  return low === high ? low : `${low}-${high}`;
}
