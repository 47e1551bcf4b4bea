import type { Command } from 'commander';
import { examples, lazily } from '../declare.ts';
import { liveOptions } from './live-options.ts';

export function declareRun(http: Command): void {
  const run = http
    .command('run')
    .description('show the HTTP traffic of an unmodified program')
    .usage('[options] -- <program> [args...]')
    .argument('<program>', 'the program to run')
    .argument('[args...]', 'its arguments')
    .option('--proxy', 'also capture programs that are not Node, through a temporary proxy')
    .passThroughOptions()
    .addHelpText(
      'after',
      examples(
        'devsonde http run -- node app.js',
        'devsonde http run --status 4xx,5xx,failed --view full -- npm install',
        'devsonde http run --proxy --har capture.har -- python3 app.py',
      ),
    );
  lazily(liveOptions(run), 'http run', 'tui run');
}
