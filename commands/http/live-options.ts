// The options of the verbs that log traffic as it happens. It is loaded for --help, so it imports only types from src/.
import type { Command } from 'commander';
import type { FailOn } from '../../src/findings/severity.ts';
import type { FilterOptions } from '../../src/http/filter.ts';
import { failOnOption, formatOptions } from '../declare.ts';
import type { ReportOptions } from '../verb.ts';
import { type CaptureOptions, captureOptions, filterOptions } from './capture-options.ts';

export interface LiveOptions extends CaptureOptions, FilterOptions, ReportOptions {
  log?: string;
}

/** `failOn` is the verb's default for --fail-on. */
export function liveOptions(command: Command, failOn: FailOn = 'never'): Command {
  return formatOptions(filterOptions(captureOptions(command)))
    .option('--log <file>', 'write the log to this file')
    .addOption(failOnOption(failOn))
    .option('--all', 'show info findings in full');
}
