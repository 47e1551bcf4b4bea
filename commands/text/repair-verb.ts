import type { Command } from 'commander';
import { examples, formatOptions, lazily } from '../declare.ts';

export function declareRepair(text: Command): void {
  const repair = text
    .command('repair')
    .description('undo mojibake, and say how it happened')
    .argument('[file...]', 'the files to read; none, or -, is standard input')
    .option('-o, --output <file>', 'write the repaired text to this file, which may be the input')
    .option('--explain', 'show each damaged line and its steps instead of the text')
    .option('--written-as <encoding>', 'the encoding that the text was written in')
    .option('--read-as <encoding>', 'the code page that it was wrongly read as')
    .addHelpText(
      'after',
      examples(
        'devsonde text repair --explain build.log',
        'devsonde text repair names.csv -o names.csv',
        'devsonde text repair --written-as cp1250 --read-as cp852 old.txt',
      ),
    );
  lazily(formatOptions(repair), 'text repair');
}
