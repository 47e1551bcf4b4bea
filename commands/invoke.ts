import { DevsondeError, messageOf } from '../src/findings/error.ts';
import { formatLocation } from '../src/findings/finding.ts';
import { printable, printableBlock } from '../src/text/printable.ts';
import { Interrupted } from './interruptible.ts';
import { type Channel, type ConsoleOptions, openTerminal, type Terminal } from './output/terminal.ts';
import { EXIT } from './verb.ts';
import { VERBS, type VerbName } from './verb-modules.ts';

function reportFailure(error: unknown, err: Channel): void {
  const label = err.style.red('error:');
  if (error instanceof DevsondeError) {
    const place = error.location ? `${formatLocation(error.location)}: ` : '';
    err.write(`${label} ${printable(place + error.message)}\n`);
    if (error.hint) err.write(`  ${printable(error.hint)}\n`);
    return;
  }
  err.write(`${label} ${printable(messageOf(error))}\n`);
  if (process.env.DEVSONDE_DEBUG && error instanceof Error) err.write(`${printableBlock(error.stack ?? '')}\n`);
  else err.write('  This is a fault in devsonde. DEVSONDE_DEBUG=1 shows where it happened.\n');
}

async function withTerminal(options: ConsoleOptions, work: (terminal: Terminal) => Promise<number>): Promise<number> {
  let terminal: Terminal | undefined;
  try {
    terminal = await openTerminal(options);
    return await work(terminal);
  } catch (error) {
    // The console's encoding may be the very thing that is wrong.
    terminal ??= await openTerminal({ consoleEncoding: 'ascii' });
    if (error instanceof Interrupted) {
      terminal.err.write(`${error.message}\n`);
      // What was under way may still hold the event loop open.
      process.exit(error.exitCode);
    }
    reportFailure(error, terminal.err);
    return EXIT.failed;
  }
}

/** Runs a verb to its exit code. */
export function invoke(name: VerbName, args: unknown[], options: ConsoleOptions): Promise<number> {
  return withTerminal(options, async (terminal) =>
    (await VERBS[name]()).run({ args: args as never, options: options as never, terminal }),
  );
}

/** Prints the argument parser's own text, which may quote what the user typed. */
export async function showText(output: { out: string; err: string }, options: ConsoleOptions): Promise<void> {
  const code = await withTerminal(options, async ({ out, err }) => {
    out.write(printableBlock(output.out));
    err.write(printableBlock(output.err));
    return EXIT.clean;
  });
  if (code !== EXIT.clean) process.exitCode = code;
}
