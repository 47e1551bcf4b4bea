// The options of the verbs that show exchanges. It is loaded for --help, so it imports nothing from src/.
import { type Command, Option } from 'commander';

const VIEWS = ['line', 'head', 'full', 'wire', 'hex'] as const;

export interface CaptureOptions {
  /** Each verb has its own default. */
  view?: (typeof VIEWS)[number];
  showSecrets?: boolean;
  redact?: string[];
  har?: string;
}

export function repeated(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

export function captureOptions(command: Command): Command {
  return command
    .addOption(new Option('--view <view>', 'how much of each exchange to show').choices(VIEWS))
    .option('--show-secrets', 'do not mask credentials, cookie values and token-like fields')
    .option('--redact <name>', 'also mask the header or field with this name (repeatable)', repeated)
    .option('--har <file>', 'save the exchanges as HAR 1.2');
}

/** Gives the options that `exchangeFilter` takes. */
export function filterOptions(command: Command): Command {
  return command
    .option('--host <host>', 'only these hosts: api.example.com, *.example.com, localhost:3000', repeated)
    .option('--method <method>', 'only these methods: POST,PUT', repeated)
    .option('--status <status>', 'only these statuses: 404, 5xx, 400-499, failed', repeated);
}
