import type { Command } from 'commander';
import { examples, suggestVerbs } from '../declare.ts';
import { declareProxy } from './proxy-verb.ts';
import { declareRun } from './run-verb.ts';
import { declareSend } from './send-verb.ts';
import { declareShow } from './show-verb.ts';

export function declareHttp(http: Command): void {
  http.addHelpText('after', examples('devsonde http https://example.com', 'devsonde http send --help'));
  // Short host names such as `hub` are within two edits of a verb, but seldom share its first letter too.
  suggestVerbs(http, (word, meant) =>
    word[0]?.toLowerCase() === meant[0] ? `For a host of that name, write http://${word}` : undefined,
  );
  declareSend(http);
  declareRun(http);
  declareProxy(http);
  declareShow(http);
}
