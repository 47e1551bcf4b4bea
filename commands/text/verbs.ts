import { type Command, Option } from 'commander';
import { POLICIES } from '../../src/text/fit/policy.ts';
import { declareRepair } from './repair-verb.ts';
import { declareRun } from './run-verb.ts';
import { declareDetect } from './detect-verb.ts';
import { declareDoctor } from './doctor-verb.ts';
import { examples, failOnOption, formatOptions, lazily } from '../declare.ts';
import { FINDINGS_FORMATS } from '../verb.ts';

export function declareText(text: Command): void {
  text.addHelpText('after', examples('devsonde text doctor', 'devsonde text repair build.log'));

  lazily(
    formatOptions(text.command('convert'), FINDINGS_FORMATS)
      .description('convert text to another encoding, and say what could not be kept')
      .argument('[file...]', 'the files to read; none, or -, is standard input')
      .option(
        '-f, --from <encoding>',
        "the input's encoding, or auto to detect it (default: by its byte-order mark, else utf-8)",
      )
      .option(
        '-t, --to <encoding>',
        "the output's encoding; //TRANSLIT or //IGNORE may follow (default: this console's)",
      )
      .option('-o, --output <file>', 'write to this file, which may be the input')
      .addOption(
        new Option(
          '--unencodable <policy>',
          'what to do with a character that the output encoding lacks (default: translit)',
        ).choices(POLICIES),
      )
      .option('-c', 'drop invalid input, and characters that the output encoding lacks')
      .option('-l, --list', 'list the encodings')
      .addOption(
        new Option('--check', 'report what the output encoding lacks, and convert nothing').conflicts([
          'output',
          'unencodable',
        ]),
      )
      .addOption(failOnOption())
      .addHelpText(
        'after',
        examples(
          'devsonde text convert -f cp852 old.log',
          'devsonde text convert -f cp1250 -t utf-8 notes.txt -o notes.txt',
          'devsonde text convert -f auto -t ascii//TRANSLIT names.csv',
          'devsonde text convert --check -t cp437 --format github banner.txt',
        ),
      ),
    'text convert',
  );
  declareRun(text);
  declareDetect(text);
  declareDoctor(text);
  declareRepair(text);
}
