import type { Location } from './finding.ts';

export type ErrorCode =
  /** An argument or option makes no sense. */
  | 'invalid-argument'
  /** A file or folder is missing, or cannot be read or written. */
  | 'file-access'
  /** The input is broken. */
  | 'invalid-input'
  /** The input is sound, but of a kind or version that devsonde does not read. */
  | 'unsupported-input'
  /** The project has no lockfile and no node_modules, so only the registry can tell its versions. */
  | 'no-lockfile'
  /** A file changed between the planning of a fix and its writing. */
  | 'file-changed'
  /** The package registry could not be reached, or refused. */
  | 'registry-failed'
  | 'limit-exceeded'
  | 'unknown-encoding'
  | 'unencodable-character';

interface ErrorContext {
  location?: Location | undefined;
  hint?: string | undefined;
  cause?: unknown;
}

/** A job could not be done. `message` is the cause, `location` the place, and `hint` what to do about it. */
export class DevsondeError extends Error {
  override readonly name: string = 'DevsondeError';
  readonly code: ErrorCode;
  readonly location: Location | undefined;
  readonly hint: string | undefined;

  constructor(code: ErrorCode, message: string, { location, hint, cause }: ErrorContext = {}) {
    super(message, cause === undefined ? undefined : { cause });
    this.code = code;
    this.location = location;
    this.hint = hint;
  }
}

/** The `code` of a Node system error, such as `ENOENT`. */
export function systemCode(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error && typeof error.code === 'string' ? error.code : undefined;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
