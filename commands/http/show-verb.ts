import { type Command, Option } from 'commander';
import { examples, lazily, reportOptions } from '../declare.ts';
import { FINDINGS_FORMATS } from '../verb.ts';
import { captureOptions, filterOptions } from './capture-options.ts';

export function declareShow(http: Command): void {
  const show = http
    .command('show')
    .description("read and diagnose a HAR file, ours or a browser's")
    .argument('[file]', 'the HAR file; - is standard input', '-')
    .option('--entry <numbers>', 'only these entries, counted from 1: 3, 3,7 or 3-7')
    .addOption(new Option('--curl', 'print each entry as a curl command').conflicts(['format', 'json', 'view']))
    .addHelpText(
      'after',
      examples(
        'devsonde http show capture.har --status 4xx,5xx',
        'devsonde http show capture.har --entry 3 --curl',
        'devsonde http show capture.har --har masked.har',
      ),
    );
  lazily(reportOptions(captureOptions(filterOptions(show)), FINDINGS_FORMATS), 'http show', 'tui show');
}
