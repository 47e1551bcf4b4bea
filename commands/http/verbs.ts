import type { Command } from 'commander';
import { examples } from '../declare.ts';
import { declareProxy } from './proxy-verb.ts';
import { declareRun } from './run-verb.ts';
import { declareSend } from './send-verb.ts';
import { declareShow } from './show-verb.ts';

export function declareHttp(http: Command): void {
  http.addHelpText('after', examples('devsonde http https://example.com', 'devsonde http send --help'));
  declareSend(http);
  declareRun(http);
  declareProxy(http);
  declareShow(http);
}
