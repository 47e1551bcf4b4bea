import type { Command } from 'commander';

export function declareHttp(program: Command): void {
  program.command('http');
}
