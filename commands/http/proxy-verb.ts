import { type Command, InvalidArgumentError, Option } from 'commander';
import { examples, lazily } from '../declare.ts';
import { liveOptions } from './live-options.ts';

function parsePort(text: string): number {
  if (!/^\d+$/.test(text) || Number(text) > 65_535) throw new InvalidArgumentError('Give a number from 0 to 65535.');
  return Number(text);
}

export function declareProxy(http: Command): void {
  const proxy = http
    .command('proxy')
    .description('log the traffic of any client, as a forward or reverse proxy')
    .option('-p, --port <number>', 'listen on this port; 0 takes a free one', parsePort, 8080)
    .option('--listen <address>', 'listen on this address', '127.0.0.1')
    .option('--target <url>', 'be a reverse proxy for this server')
    .addOption(new Option('--intercept', 'decrypt HTTPS, with a throw-away authority').conflicts('target'))
    .option('--cacert <file>', 'trust only these PEM certificates upstream')
    .option('-k, --insecure', "go on when a server's certificate does not verify")
    .addHelpText(
      'after',
      examples(
        'devsonde http proxy --intercept --har session.har',
        'devsonde http proxy --port 3001 --target http://localhost:3000',
      ),
    );
  lazily(liveOptions(proxy), 'http proxy', 'tui proxy');
}
