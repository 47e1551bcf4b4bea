import { createReadStream, statSync } from 'node:fs';
import { DevsondeError } from '../../findings/error.ts';
import { fileError } from '../../text/files/file-error.ts';
import { decodeTextFile } from '../../text/files/text-file.ts';
import type { HttpReport } from '../findings.ts';
import { type RedactOptions, redact } from '../redaction/redact.ts';
import { diagnoseHar } from './diagnose.ts';
import type { HarExchange } from './format.ts';
import { parseHar } from './parse.ts';

// The text must fit in one string, and V8 stops at 512 MiB.
const MAX_HAR_MIB = 500;

/** Reads a file or a stream, and gives unmasked exchanges. Messages call it `name`. */
export async function loadHar(source: string | AsyncIterable<Buffer>, name: string): Promise<HarExchange[]> {
  function checkSize(size: number): void {
    if (size <= MAX_HAR_MIB * 1024 * 1024) return;
    throw new DevsondeError('limit-exceeded', `${name} is larger than the limit of ${MAX_HAR_MIB} MiB.`, {
      hint: 'Record fewer requests, or filter them before the export.',
    });
  }

  const pieces: Buffer[] = [];
  try {
    if (typeof source === 'string') checkSize(statSync(source).size);
    const stream = typeof source === 'string' ? createReadStream(source, { highWaterMark: 1024 * 1024 }) : source;
    let size = 0;
    for await (const piece of stream as AsyncIterable<Buffer>) {
      checkSize((size += piece.length));
      pieces.push(piece);
    }
  } catch (error) {
    throw fileError('read', name, error);
  }
  return parseHar(decodeTextFile(Buffer.concat(pieces.splice(0))).text, name);
}

/** Reads and diagnoses a HAR file, ours or a browser's. Secrets are masked unless `showSecrets`. */
export async function readHar(path: string, options: RedactOptions = {}): Promise<HttpReport> {
  const exchanges = await loadHar(path, path);
  return redact({ findings: diagnoseHar(path, exchanges), exchanges }, options);
}
