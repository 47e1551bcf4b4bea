import { accessSync, constants, createReadStream, fstatSync, statSync } from 'node:fs';
import { DevsondeError } from '../../src/findings/error.ts';
import { createEncoder } from '../../src/text/charsets/encoder.ts';
import { type Charset, charsetNamed } from '../../src/text/charsets/registry.ts';
import { chooseEncoding } from '../../src/text/console/encoding-choice.ts';
import { streamKind, thisPlatform } from '../../src/text/console/platform.ts';
import { openAtomicFile } from '../../src/text/files/atomic-file.ts';
import { fileError } from '../../src/text/files/file-error.ts';
import type { Policy } from '../../src/text/fit/policy.ts';
import { createTranscoder } from '../../src/text/transcode.ts';
import type { ConsoleOptions } from '../output/terminal.ts';
import { EXIT, type Invocation } from '../verb.ts';
import { conversionNotes } from './conversion-notes.ts';

interface ConvertOptions extends ConsoleOptions {
  from?: string;
  to?: string;
  output?: string;
  unencodable: Policy;
}

function shownName(file: string): string {
  return file === '-' ? '(standard input)' : file;
}

/** Refuses a bad input before anything is written. */
function checkInput(file: string, toStdout: boolean): void {
  try {
    if (file !== '-') accessSync(file, constants.R_OK);
    const input = file === '-' ? fstatSync(0, { bigint: true }) : statSync(file, { bigint: true });
    if (input.isDirectory()) throw Object.assign(new Error(), { code: 'EISDIR' });
    const output = toStdout && input.isFile() ? fstatSync(1, { bigint: true }) : undefined;
    // Appending to the input would feed the conversion its own output until the disk is full.
    if (output?.isFile() && output.dev === input.dev && output.ino === input.ino) {
      throw new DevsondeError('invalid-argument', `${shownName(file)} is both the input and standard output.`, {
        hint: 'To convert a file in place, name it with -o instead of redirecting.',
      });
    }
  } catch (error) {
    throw fileError('read', shownName(file), error);
  }
}

async function* chunksOf(file: string): AsyncGenerator<Buffer> {
  try {
    yield* file === '-' ? process.stdin : createReadStream(file);
  } catch (error) {
    throw fileError('read', shownName(file), error);
  }
}

function chooseTarget(options: ConvertOptions, toStdout: boolean): { encoding: Charset; repertoire: Charset } {
  const value = options.to ?? options.consoleEncoding;
  const { encoding, repertoire } = chooseEncoding(
    {
      stream: toStdout ? streamKind(process.stdout) : 'file',
      requested: value === undefined ? undefined : { source: '--to', value },
    },
    thisPlatform(),
  );
  return { encoding: charsetNamed(encoding), repertoire: charsetNamed(repertoire) };
}

export async function run({ args, options, terminal }: Invocation<[string[]], ConvertOptions>): Promise<number> {
  const { out, err } = terminal;
  const files = args[0].length > 0 ? args[0] : ['-'];
  const outputPath = options.output === '-' ? undefined : options.output;
  const toStdout = outputPath === undefined;
  const from = options.from === undefined ? undefined : charsetNamed(options.from, '--from');
  const { encoding, repertoire } = chooseTarget(options, toStdout);
  for (const file of files) checkInput(file, toStdout);

  const output = toStdout ? undefined : openAtomicFile(outputPath);
  const encode = createEncoder(encoding);
  const fitted: string[] = [];
  const deliver = async (): Promise<void> => {
    if (fitted.length === 0) return;
    const bytes = encode(fitted.splice(0).join(''));
    if (output) output.write(bytes);
    else await out.writeBytes(bytes);
  };

  let notes = '';
  try {
    for (const file of files) {
      const job = { from, repertoire, unencodable: options.unencodable, file: shownName(file) };
      const transcoder = createTranscoder(job, (text) => fitted.push(text));
      try {
        for await (const chunk of chunksOf(file)) {
          transcoder.write(chunk);
          await deliver();
          if (out.closed.aborted) return EXIT.clean;
        }
        notes += conversionNotes(job.file, repertoire.name, transcoder.end(), err);
      } finally {
        // Under strict this is the text before the fault, so the output does not depend on the size of the reads.
        await deliver();
      }
    }
    output?.commit();
  } finally {
    output?.discard();
  }
  err.write(notes);
  return EXIT.clean;
}
