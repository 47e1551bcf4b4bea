import { isUtf8 } from 'node:buffer';
import { advice } from '../../findings/advice.ts';
import type { Severity } from '../../findings/finding.ts';
import { findCharset } from '../../text/charsets/registry.ts';
import { hasZlibHeader } from '../content/codings.ts';
import type { Content } from '../content/decode-content.ts';
import { formatOf, isTextType, mediaTypeOf } from '../content/media-type.ts';
import { type Exchange, type Message, sideOf } from '../exchange.ts';
import type { HttpFinding } from '../findings.ts';

interface Diagnosis {
  severity: Severity;
  failed: string;
  problem: string;
  fix: string;
  likely?: string | undefined;
}

function likelyCoding(bytes: Buffer): string | undefined {
  const format = formatOf(bytes);
  if (format) return format === 'gzip' || format === 'zstd' ? format : 'identity';
  if (isUtf8(bytes) && !bytes.includes(0)) return 'identity';
  return hasZlibHeader(bytes) ? 'deflate' : undefined;
}

function diagnoseFailure({ coding, kind, message, undecoded }: Required<Content>['failure'], bytes: Buffer): Diagnosis {
  if (kind === 'unsupported') {
    return findCharset(coding)
      ? {
          severity: 'warning',
          failed: coding,
          problem: `has the charset ${coding} as its Content-Encoding, which is for compression`,
          fix: `Drop Content-Encoding, and put "; charset=${coding}" in Content-Type.`,
        }
      : {
          severity: 'info',
          failed: coding,
          problem: `is in ${coding} and was not decoded: ${message}`,
          fix: 'Use gzip, deflate, br or zstd with its usual settings, if clients cannot read it either.',
        };
  }
  const base = { severity: 'error', failed: coding } as const;
  const likely = undecoded ? likelyCoding(bytes) : undefined;
  if (likely !== undefined && likely !== coding) {
    const plain = likely === 'identity';
    return {
      ...base,
      likely,
      problem: `is labelled ${coding}, but ${plain ? 'is not compressed that way' : `looks like ${likely}`}`,
      fix: plain
        ? `Drop ${coding} from Content-Encoding. A proxy that decompresses a body must also remove the header.`
        : `Name ${likely} in Content-Encoding, and list stacked codings in the order they were applied.`,
    };
  }
  return kind === 'truncated'
    ? {
        ...base,
        problem: `ends before its ${coding} data does`,
        fix: 'Finish the compressor before ending the message, and count Content-Length after compression.',
      }
    : {
        ...base,
        problem: `is not valid ${coding} (${message})`,
        fix: 'Look for code that handles the compressed bytes as a string, or writes something before or after them.',
      };
}

/** Text that is still compressed when every declared coding has been undone. */
function diagnoseLeftover({ headers }: Message, { bytes, codings }: Content): Diagnosis | undefined {
  const likely = formatOf(bytes);
  const { essence } = mediaTypeOf(headers);
  if ((likely !== 'gzip' && likely !== 'zstd') || !isTextType(essence)) return undefined;
  const twice = codings.length > 0;
  return {
    severity: 'warning',
    failed: likely,
    likely,
    problem: twice
      ? `is still ${likely} data after ${codings.join(', ')} is undone`
      : `is ${likely} data, but is labelled ${essence} with no Content-Encoding`,
    fix: twice ? 'Compress in one place only: the application or the proxy.' : `Send "Content-Encoding: ${likely}".`,
  };
}

export function contentEncodingFailed({ id, url }: Exchange, message: Message, content: Content): HttpFinding[] {
  const { failure, bytes, codings } = content;
  const diagnosis = failure ? diagnoseFailure(failure, bytes) : diagnoseLeftover(message, content);
  if (!diagnosis) return [];
  const { severity, failed, problem, fix, likely } = diagnosis;
  const side = sideOf(message);
  return [
    {
      code: 'content-encoding-failed',
      severity,
      subject: url,
      message: `The ${side} body ${problem}.`,
      details: [],
      evidence: { exchange: id, side, codings, failed, likely },
      fixes: [advice(fix)],
    },
  ];
}
