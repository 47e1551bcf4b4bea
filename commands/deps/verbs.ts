import type { Command } from 'commander';

export function declareDeps(program: Command): void {
  program.command('deps');
}
