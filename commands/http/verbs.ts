import type { Command } from 'commander';
import { examples } from '../declare.ts';
import { declareSend } from './send-verb.ts';
import { declareShow } from './show-verb.ts';

export function declareHttp(program: Command): void {
  const http = program
    .command('http')
    .description('see what really went over the wire, and what is wrong with it')
    .addHelpText('after', examples('devsonde http https://example.com', 'devsonde http send --help'));
  declareSend(http);
  declareShow(http);
}
