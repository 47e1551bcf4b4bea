#!/usr/bin/env node
// Declares the verbs. Each is imported only when it runs, so that --help costs next to nothing.
import { existsSync } from 'node:fs';
import { Command, CommanderError } from 'commander';
import { closest } from '../src/findings/wording.ts';
import { declareDeps } from './deps/verbs.ts';
import { declareHttp } from './http/verbs.ts';
import { declareText } from './text/verbs.ts';
import { examples, formatOptions, lazily, runVerb, showParserOutput } from './declare.ts';
import { canShowApp, EXIT } from './verb.ts';

declare const DEVSONDE_VERSION: string;

const parserOutput = { out: '', err: '' };

const program = new Command('devsonde')
  .description('Shows the evidence, names the cause and gives the fix: for dependencies, HTTP and text encodings.')
  .usage('[path] | <command> [options]')
  .argument('[path]', 'open the full-screen app on this project', '.')
  .version(DEVSONDE_VERSION)
  .option('--console-encoding <name>', "write in this encoding instead of the console's (also DEVSONDE_ENCODING)")
  .enablePositionalOptions()
  .configureOutput({
    writeOut: (text) => (parserOutput.out += text),
    writeErr: (text) => (parserOutput.err += text),
  })
  .exitOverride()
  .addHelpText(
    'after',
    examples(
      'devsonde',
      'devsonde deps check',
      'devsonde http https://example.com',
      'devsonde text convert -f cp852 -t utf-8 old.log',
      'devsonde explain peer-conflict',
    ),
  );

const AREAS = [
  ['deps', 'explain dependency conflicts and the overrides they need', declareDeps],
  ['http', 'see what really went over the wire, and what is wrong with it', declareHttp],
  ['text', 'text encodings and consoles', declareText],
] as const;

const AREA_OF_VERB: Readonly<Record<string, string>> = {
  check: 'deps',
  why: 'deps',
  overrides: 'deps',
  fix: 'deps',
  send: 'http',
  proxy: 'http',
  show: 'http',
  run: 'http',
  convert: 'text',
  detect: 'text',
  repair: 'text',
  doctor: 'text',
};

for (const [name, description, declare] of AREAS) {
  const area = program.command(name).description(description);
  // Declaring a hundred options takes time that only their own area should pay.
  if (process.argv.includes(name)) declare(area);
}

lazily(
  formatOptions(program.command('explain'))
    .description('what a finding means; with no code, list them all')
    .argument('[code]', 'a finding code')
    .addHelpText('after', examples('devsonde explain peer-conflict')),
  'explain',
);

// Extra arguments are let through so that `devsonde dep check` gets a suggestion, not a count of arguments.
program
  .helpCommand(true)
  .allowExcessArguments()
  .action(async (path: string) => {
    if (program.args.length > 1 || !existsSync(path)) {
      const meant = closest(path, [...program.commands.map((command) => command.name()), ...Object.keys(AREA_OF_VERB)]);
      const area = meant && AREA_OF_VERB[meant];
      const hint = /^https?:/.test(path) ? 'devsonde http URL' : area ? `devsonde ${area} ${meant}` : meant;
      const cause = existsSync(path) ? 'give one path, or a command' : 'there is no such command or folder';
      program.error(
        `error: ${path.replace(/(?<=:\/\/).*/s, '...')}: ${cause}${hint ? `\n(Did you mean ${hint}?)` : ''}`,
      );
    }
    if (canShowApp()) await runVerb(program, 'tui open');
    else program.help();
  });

async function main(argv: string[]): Promise<void> {
  try {
    await program.parseAsync(argv);
  } catch (error) {
    if (!(error instanceof CommanderError)) throw error;
    process.exitCode = error.exitCode === 0 ? EXIT.clean : EXIT.failed;
    await showParserOutput(parserOutput, program.opts());
  }
}

void main(process.argv);
