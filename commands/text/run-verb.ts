import { type Command, Option } from 'commander';
import { POLICIES } from '../../src/text/fit/policy.ts';
import { examples, lazily } from '../declare.ts';

export function declareRun(text: Command): void {
  const policies = POLICIES.filter((policy) => policy !== 'strict');
  const run = text
    .command('run')
    .description('run a program and transcode its output for this console')
    .usage('[options] -- <program> [args...]')
    .argument('<program>', 'the program to run')
    .argument('[args...]', 'its arguments')
    .option(
      '-f, --from <encoding>',
      'the encoding that the program writes (default: by its byte-order mark, else utf-8)',
    )
    .addOption(
      new Option('--unencodable <policy>', 'what to do with a character that this console lacks')
        .choices(policies)
        .default('translit'),
    )
    .passThroughOptions()
    .addHelpText('after', examples('devsonde text run -- npm test', 'devsonde text run -f cp852 -- legacy.exe /all'));
  lazily(run, 'text run');
}
