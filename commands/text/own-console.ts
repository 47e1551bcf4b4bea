import { type ConsoleDiagnosis, diagnoseConsole } from '../../src/text/console/diagnosis.ts';
import { localeSetting } from '../../src/text/console/encoding-choice.ts';
import { streamKind } from '../../src/text/console/platform.ts';

/** `value` is that of --console-encoding. */
export function diagnoseOwnConsole(value: string | undefined): ConsoleDiagnosis {
  return diagnoseConsole(
    { stdout: streamKind(process.stdout), stderr: streamKind(process.stderr) },
    value === undefined ? undefined : { source: '--console-encoding', value },
  );
}

export function ownLocale(): string {
  return localeSetting(process.env)?.value ?? new Intl.DateTimeFormat().resolvedOptions().locale;
}
