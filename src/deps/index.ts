export * from '../findings/index.ts';
export { checkDependencies, type DependencyExplanation, type DependencyReport, explainDependency } from './check.ts';
export type { PackageFinding, Requirement } from './packages/findings.ts';
