import type { Command } from 'commander';
import { examples, lazily, reportOptions } from '../declare.ts';

const PATH = ['[path]', "the project's folder", '.'] as const;

export function declareDeps(program: Command): void {
  const deps = program
    .command('deps')
    .description('explain dependency conflicts and the overrides they need')
    .addHelpText('after', examples('devsonde deps', 'devsonde deps why react'));

  lazily(
    reportOptions(deps.command('check', { isDefault: true }))
      .description('find conflicts, and the overrides they need; reads files only')
      .argument(...PATH)
      .addHelpText('after', examples('devsonde deps check', 'devsonde deps check my-app --fail-on warning --json')),
    () => import('./check.ts'),
  );

  lazily(
    reportOptions(deps.command('why'))
      .description('every version of a package, who asks for it, and which rule decided')
      .argument('<name>', 'a package name, or name@range')
      .argument(...PATH)
      .addHelpText('after', examples('devsonde deps why react', 'devsonde deps why semver@6 my-app')),
    () => import('./why.ts'),
  );
}
