import { type Command, Option } from 'commander';
import { POLICIES } from '../../src/text/fit/policy.ts';
import { examples, lazily } from '../declare.ts';
import { declareRepair } from './repair-verb.ts';
import { declareRun } from './run-verb.ts';
import { declareDetect } from './detect-verb.ts';
import { declareDoctor } from './doctor-verb.ts';

export function declareText(text: Command): void {
  lazily(
    text
      .command('convert')
      .description('convert text to another encoding, and say what could not be kept')
      .argument('[file...]', 'the files to read; none, or -, is standard input')
      .option('-f, --from <encoding>', "the input's encoding (default: by its byte-order mark, else utf-8)")
      .option('-t, --to <encoding>', "the output's encoding (default: this console's)")
      .option('-o, --output <file>', 'write to this file, which may be the input')
      .addOption(
        new Option('--unencodable <policy>', 'what to do with a character that the output encoding lacks')
          .choices(POLICIES)
          .default('translit'),
      )
      .addHelpText(
        'after',
        examples(
          'devsonde text convert -f cp852 old.log',
          'devsonde text convert -f cp1250 -t utf-8 notes.txt -o notes.txt',
          'devsonde text convert -t cp437 --unencodable strict banner.txt',
        ),
      ),
    'text convert',
  );
  declareRun(text);
  declareDetect(text);
  declareDoctor(text);
  declareRepair(text);
}
