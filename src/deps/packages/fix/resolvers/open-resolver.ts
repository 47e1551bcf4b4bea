import { npmResolver } from './npm.ts';
import type { ResolverContext, ResolverOutcome } from './resolver.ts';

export async function openResolver(context: ResolverContext): Promise<ResolverOutcome> {
  const { name } = context.project.manager;
  return name === 'npm' ? npmResolver(context) : `devsonde cannot run ${name}`;
}
