import type { Command } from 'commander';
import { examples, formatOptions, lazily } from '../declare.ts';

export function declareDetect(text: Command): void {
  const detect = text
    .command('detect')
    .description('say which encoding a file is in')
    .argument('[file...]', 'the files to read; none, or -, is standard input')
    .option('--locale <name>', "favour the encodings of this language, such as pl (default: this system's)")
    .addHelpText('after', examples('devsonde text detect old.log', 'devsonde text detect --locale pl --json *.txt'));
  lazily(formatOptions(detect), 'text detect');
}
