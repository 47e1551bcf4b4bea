/** An error fails an install, a load or a request. A warning is likely to cause a bug. The rest is info. */
export type Severity = 'error' | 'warning' | 'info';

/** How likely a fix is to break something else. */
export type Risk = 'low' | 'medium' | 'high';

/** A place that a person would edit. Lines and columns count from 1; paths use `/`. */
export interface Location {
  file: string;
  line?: number;
  column?: number;
}

export interface Fix {
  /** What to do, in a sentence. */
  summary: string;
  risk: Risk;
  /** True only when devsonde tried the fix and saw the finding go. */
  verified: boolean;
  /** Text to put into a file. */
  snippet?: string;
  /** A shell command to run, already quoted. */
  command?: string;
}

export interface Finding<Code extends string = string, Evidence = unknown> {
  code: Code;
  severity: Severity;
  /** The package or assembly name, the URL, or the character. */
  subject: string;
  /** One sentence. */
  message: string;
  /** The evidence in words, a line each. It may be shortened; `evidence` never is. */
  details: string[];
  location?: Location;
  /** Findings of one code with the same `cause` have the same fix, and reports show them together. */
  cause?: string;
  evidence: Evidence;
  /** Safest first. */
  fixes: Fix[];
}

export interface CatalogueEntry {
  title: string;
  explanation: string;
  usualFix: string;
}

/** The words for every kind in a union of findings, so that a kind without words does not compile. */
export type Catalogue<Kinds extends Finding> = Readonly<Record<Kinds['code'], CatalogueEntry>>;

export function formatLocation({ file, line, column }: Location): string {
  if (line === undefined) return file;
  return column === undefined ? `${file}:${line}` : `${file}:${line}:${column}`;
}
