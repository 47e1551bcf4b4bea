import type { Command } from 'commander';
import { examples, formatOptions, lazily } from '../declare.ts';

export function declareDoctor(text: Command): void {
  const doctor = text
    .command('doctor')
    .description('show which encoding each stream gets, why, and what to change')
    .addHelpText('after', examples('devsonde text doctor', 'devsonde text doctor | more'));
  lazily(formatOptions(doctor), 'text doctor');
}
