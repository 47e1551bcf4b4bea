import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { writeHar } from '../../../src/http/index.ts';
import { cliPath, repository } from '../../support/cli.ts';
import { exchangeOf, reply } from '../../support/exchanges.ts';
import { FLOOR, type Program, type Suite } from '../suite.ts';

const hasScript = spawnSync('script', ['--version']).status === 0;

function onTerminal(name: string, ready: string, keys: string, args: string[]): Program {
  return {
    name,
    command: [
      process.execPath,
      '--import',
      'tsx',
      'test/bench/terminal-driver.ts',
      ready,
      keys,
      process.execPath,
      ...args,
    ],
    cwd: repository,
    timesItself: true,
    missing: hasScript ? undefined : "it needs util-linux's script (apt install bsdutils)",
  };
}

export const comparisons: Suite = function* (folder) {
  const app = onTerminal('devsonde, first frame', 'Dependencies', '', [cliPath, 'examples/react-conflict']);
  yield {
    title: 'start-up at 160x50',
    programs: [app],
    runs: 9,
    targets: [{ measure: 'time', of: app, to: FLOOR, atMost: 8 }],
  };

  const [few, many] = [100, 10_000].map((size) => {
    const file = join(folder, `${size}.har`);
    const exchanges = Array.from({ length: size }, (_, index) => ({
      ...exchangeOf(
        `GET /items/${index} HTTP/1.1\r\nHost: h\r\n\r\n`,
        reply(['Content-Type: application/json'], `{"id":${index}}`),
      ),
      id: index + 1,
    }));
    writeHar(file, exchanges);
    return onTerminal(`${size} exchanges`, `/${size} `, 'kj'.repeat(20).slice(1), [
      cliPath,
      'http',
      'show',
      file,
      '--tui',
    ]);
  });
  // "As fast" leaves a quarter for noise.
  yield {
    title: 'a key press in the HTTP list',
    programs: [few!, many!],
    runs: 3,
    targets: [{ measure: 'time', of: many!, to: few!, atMost: 1.25 }],
  };
};
