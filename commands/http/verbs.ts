import type { Command } from 'commander';
import { examples, failOnOption, formatOption, lazily } from '../declare.ts';

function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

export function declareHttp(program: Command): void {
  const http = program
    .command('http')
    .description('see what really went over the wire, and what is wrong with it')
    .addHelpText('after', examples('devsonde http https://example.com', 'devsonde http send --help'));

  lazily(
    http
      .command('send', { isDefault: true })
      .description('send one request and show the bytes sent and received (the default)')
      .argument('<url>', 'an http or https URL; with no scheme, http')
      .option('-X, --request <method>', 'the method (default: GET, or POST with -d)')
      .option('-H, --header <header>', 'add "Name: value"; "Name:" drops a default, "Name;" sends it empty', collect)
      .option('-d, --data <text>', 'the body; several are joined with &', collect)
      .option('--show-secrets', 'do not mask credentials, cookie values and URL passwords')
      .addOption(formatOption())
      .addOption(failOnOption())
      .addHelpText(
        'after',
        examples(
          'devsonde http https://example.com',
          'devsonde http send -X PUT -H "Accept: text/plain" -d name=lamp localhost:3000/items/1',
        ),
      ),
    'http send',
  );
}
