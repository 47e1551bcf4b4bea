import { dotnetCatalogue } from '../src/deps/dotnet/catalogue.ts';
import { packageCatalogue } from '../src/deps/packages/catalogue.ts';
import type { CatalogueEntry } from '../src/findings/finding.ts';
import { httpCatalogue } from '../src/http/catalogue.ts';
import { textCatalogue } from '../src/text/catalogue.ts';

export interface CodeEntry extends CatalogueEntry {
  code: string;
  area: string;
}

const AREAS: Readonly<Record<string, Readonly<Record<string, CatalogueEntry>>>> = {
  Packages: packageCatalogue,
  '.NET': dotnetCatalogue,
  HTTP: httpCatalogue,
  Text: textCatalogue,
};

/** Every finding code of every pillar, with its words. */
export const catalogue: ReadonlyMap<string, CodeEntry> = new Map(
  Object.entries(AREAS).flatMap(([area, entries]) =>
    Object.entries(entries).map(([code, entry]) => [code, { code, area, ...entry }] as const),
  ),
);
