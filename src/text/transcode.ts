import { DevsondeError } from '../findings/error.ts';
import { createDecoder, type InvalidSequence } from './charsets/decoder.ts';
import { createEncoder } from './charsets/encoder.ts';
import { type Charset, charsetNamed } from './charsets/registry.ts';
import { createFitter, type FitOptions, type Losses } from './fit/fitter.ts';

export interface TranscodeReport extends Losses {
  /** How many byte sequences were not valid in the source encoding. Each became U+FFFD. */
  invalid: number;
  firstInvalid?: InvalidSequence;
}

interface Transcoder {
  write(chunk: Uint8Array): void;
  /** Releases the last character, which is otherwise held back in case an accent follows. */
  flush(): void;
  end(): TranscodeReport;
}

interface TranscoderOptions extends FitOptions {
  from?: Charset | undefined;
  repertoire: Charset;
}

/** Decodes one input and fits it to a repertoire. `emit` gets text that is ready for an encoder. */
export function createTranscoder(options: TranscoderOptions, emit: (text: string) => void): Transcoder {
  const fitter = createFitter(options.repertoire, options, emit);
  // A decoder gives only well-formed text, all of which a Unicode target holds.
  const pass = options.repertoire.form ? emit : (text: string): void => fitter.write(text);
  const damage: Omit<TranscodeReport, keyof Losses> = { invalid: 0 };
  const decoder = createDecoder(options.from, {
    text: pass,
    invalid(sequence) {
      if (options.unencodable === 'strict') {
        fitter.end();
        const { encoding, offset, bytes } = sequence;
        throw new DevsondeError('invalid-input', `Invalid ${encoding} at byte offset ${offset}: ${bytes}.`, {
          location: options.file === undefined ? undefined : { file: options.file },
          hint: 'If the text is in another encoding, name that as the source.',
        });
      }
      damage.invalid++;
      damage.firstInvalid ??= sequence;
      pass('\ufffd');
    },
  });
  return {
    write: (chunk) => decoder.write(chunk),
    flush: () => fitter.flush(),
    end() {
      decoder.end();
      fitter.end();
      return { ...fitter.losses(), ...damage };
    },
  };
}

export interface TranscodeOptions extends FitOptions {
  /** The encoding of input bytes. By default a byte-order mark decides, and otherwise it is UTF-8. */
  from?: string | undefined;
  /** UTF-8 by default. */
  to?: string | undefined;
}

export interface TranscodeResult extends TranscodeReport {
  bytes: Buffer;
}

/** Converts a string or bytes to an encoding, and says what could not be kept. */
export function transcode(input: string | Uint8Array, options: TranscodeOptions = {}): TranscodeResult {
  const from = options.from === undefined ? undefined : charsetNamed(options.from);
  const to = charsetNamed(options.to ?? 'utf-8');
  const encode = createEncoder(to);
  const pieces: Buffer[] = [];
  const emit = (text: string): void => void pieces.push(encode(text));
  let report: TranscodeReport;
  if (typeof input === 'string') {
    const fitter = createFitter(to, options, emit);
    // Reading a file as a string leaves its byte-order mark in place.
    fitter.write(input.replace(/^\ufeff/, ''));
    fitter.end();
    report = { ...fitter.losses(), invalid: 0 };
  } else {
    const transcoder = createTranscoder({ ...options, from, repertoire: to }, emit);
    transcoder.write(input);
    report = transcoder.end();
  }
  return { bytes: Buffer.concat(pieces), ...report };
}
