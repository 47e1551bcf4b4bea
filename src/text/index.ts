export * from '../findings/index.ts';
export type { EncodingChoice } from './console/encoding-choice.ts';
export type { PlatformFacts } from './console/platform.ts';
export { createSafeConsole, type SafeConsole, type SafeConsoleOptions } from './console/safe-console.ts';
export { createSafeWriter, type SafeWriter, type SafeWriterOptions } from './console/safe-writer.ts';
export type { Losses, Replacement } from './fit/fitter.ts';
export type { Policy } from './fit/policy.ts';
export { type TranscodeOptions, type TranscodeResult, transcode } from './transcode.ts';
