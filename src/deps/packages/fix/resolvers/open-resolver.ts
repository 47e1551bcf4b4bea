import { isBerry } from '../../managers/yarn/generation.ts';
import { npmResolver } from './npm.ts';
import type { ResolverContext, ResolverOutcome } from './resolver.ts';

export async function openResolver(context: ResolverContext): Promise<ResolverOutcome> {
  const { name } = context.project.manager;
  if (name === 'npm') return npmResolver(context);
  if (name === 'pnpm') return (await import('./pnpm.ts')).pnpmResolver(context);
  if (name === 'bun') return (await import('./bun.ts')).bunResolver(context);
  const { berryResolver, classicResolver } = await import('./yarn.ts');
  return isBerry(context.project) ? berryResolver(context) : classicResolver(context);
}
