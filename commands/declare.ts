// What the declarations of all verbs share. It is loaded for --help, so it imports nothing heavy.
import { type Command, Option } from 'commander';
import type { FailOn } from '../src/findings/severity.ts';
import { closest } from '../src/findings/wording.ts';
import type { ConsoleOptions } from './output/terminal.ts';
import type { VerbName } from './verb-modules.ts';

export function examples(...lines: string[]): string {
  return `\n${lines.length === 1 ? 'Example' : 'Examples'}:\n${lines.map((line) => `  ${line}`).join('\n')}`;
}

export function formatOption(formats: readonly string[] = ['text', 'json']): Option {
  return new Option('--format <format>', 'how to write the result').choices(formats).default('text');
}

export function failOnOption(fallback: FailOn = 'error'): Option {
  return new Option('--fail-on <severity>', 'exit 1 when a finding is at least this severe')
    .choices(['error', 'warning', 'info', 'never'])
    .default(fallback);
}

/** Adds `--format` and its shorthand `--json`. */
export function formatOptions(command: Command, formats?: readonly string[]): Command {
  return command
    .addOption(formatOption(formats))
    .addOption(new Option('--json', 'short for --format json').implies({ format: 'json' }));
}

/** Adds the options of a verb whose result is findings. */
export function reportOptions(command: Command, formats?: readonly string[]): Command {
  return formatOptions(command, formats).addOption(failOnOption()).option('--all', 'show info findings in full');
}

/**
 * An area's default verb would take a mistyped verb for its own argument. `advice` gives the words that follow the
 * suggestion, or undefined when the word should go to the default verb after all.
 */
export function suggestVerbs(area: Command, advice: (word: string, meant: string) => string | undefined): void {
  area.hook('preSubcommand', () => {
    const [word = ''] = area.args;
    const verbs = area.commands.map((verb) => verb.name());
    const meant = /^[a-z]+$/i.test(word) && !verbs.includes(word) ? closest(word, verbs) : undefined;
    const more = meant && advice(word, meant);
    if (more) area.error(`error: unknown command '${word}'\n(Did you mean ${meant}? ${more})`);
  });
}

export async function runVerb(command: Command, verb: VerbName): Promise<void> {
  const { invoke } = await import('./invoke.ts');
  process.exitCode = await invoke(verb, command.processedArgs, command.optsWithGlobals());
}

/** Makes a verb the action of a command. With `inApp`, the command also gets --tui, which runs that verb instead. */
export function lazily(command: Command, verb: VerbName, inApp?: VerbName): void {
  command.option('--console-encoding <name>', "write in this encoding instead of the console's");
  if (inApp) command.option('--tui', 'open it in the full-screen app');
  command.action(() => runVerb(command, inApp && command.opts().tui ? inApp : verb));
}

/** Prints help or a usage error. Plain ASCII needs no transcoding, which spares --help from loading the writer. */
export async function showParserOutput(output: { out: string; err: string }, options: ConsoleOptions): Promise<void> {
  const overridden = options.consoleEncoding ?? process.env.DEVSONDE_ENCODING;
  if (!overridden && output.err === '' && /^[\n -~]*$/.test(output.out)) {
    process.stdout.on('error', () => {}).write(output.out);
    return;
  }
  const { showText } = await import('./invoke.ts');
  await showText(output, options);
}
