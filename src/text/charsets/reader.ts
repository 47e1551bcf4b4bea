/**
 * Reads the character at `at` into `put`, and returns its length in bytes. A negative result is the length of an
 * invalid sequence, and zero means that more bytes are needed to tell.
 */
export type Reader = (bytes: Buffer, at: number, put: (codePoint: number) => void, last?: boolean) => number;
