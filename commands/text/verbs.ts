import type { Command } from 'commander';

export function declareText(program: Command): void {
  program.command('text');
}
