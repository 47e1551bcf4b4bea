// What every entry point exports besides its own job.
export { DevsondeError, type ErrorCode } from './error.ts';
export type { Finding, Fix, Location, Risk, Severity } from './finding.ts';
