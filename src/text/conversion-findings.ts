import { advice } from '../findings/advice.ts';
import { count } from '../findings/wording.ts';
import type { TextFinding } from './catalogue.ts';
import { nameCharacter } from './fit/substitute.ts';
import type { TranscodeReport } from './transcode.ts';

/** One finding for each character that `encoding` lacks, at its first place. Invalid input must have been dropped. */
export function conversionFindings(file: string, encoding: string, report: TranscodeReport): TextFinding[] {
  const findings = report.replacements.map(({ character, replacement, count: times, line, column }): TextFinding => {
    const summary = replacement === '' ? 'Remove it.' : `Write "${replacement}" instead.`;
    return {
      code: 'unencodable-character',
      severity: 'error',
      subject: character,
      message: `${encoding} cannot hold ${nameCharacter(character)}.`,
      details: times > 1 ? [`This is the first of ${times} in the file.`] : [],
      location: { file, line, column },
      evidence: { encoding, codePoint: character.codePointAt(0)!, count: times, replacement },
      fixes: replacement === '?' ? [] : [{ summary, risk: 'medium', verified: false }],
    };
  });
  const first = report.firstInvalid;
  if (first) {
    findings.unshift({
      code: 'invalid-input',
      severity: 'error',
      subject: file,
      message: `The input has ${count(report.invalid, `invalid ${first.encoding} sequence`)}.`,
      details: [`The first is at byte offset ${first.offset}: ${first.bytes}.`],
      location: { file },
      evidence: { ...first, count: report.invalid },
      fixes: [advice('If the text is in another encoding, name it with -f.')],
    });
  }
  return findings;
}
