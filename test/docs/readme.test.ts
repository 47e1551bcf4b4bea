import { expect, test } from 'vitest';
import { devsonde } from '../support/cli.ts';
import { rawServer } from '../support/raw-server.ts';
import { docs, read } from './pages.ts';

const readme = read('README.md');
const examples = [...readme.matchAll(/^```console\n\$ (.*)\n([^`]*(?:`(?!``)[^`]*)*)```/gm)].map((match) =>
  match.slice(1),
);

const CUT_REPLY = 'HTTP/1.1 200 OK\r\nContent-Type: text/csv\r\nContent-Length: 64\r\n\r\nid,total\n1,';

/** A line of `...` stands for any lines. */
function pattern(shown: string) {
  const parts = shown.split(/^\.\.\.\n/m).map((part) => part.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&'));
  return new RegExp(`^${parts.join('(?:.*\\n)*')}\\n*$`);
}

test('there is an example of each job', () => {
  expect(examples.map(([command]) => /devsonde (\w+)/.exec(command)?.[1])).toEqual(['deps', 'http', 'text']);
});

test.each(examples)('%s prints what the README shows', async (command, shown) => {
  const { port } = await rawServer((peer) => peer.end(CUT_REPLY));
  const local = (text: string) => text.replaceAll('127.0.0.1:3000', `127.0.0.1:${port}`);
  const [, input, line] = /^(?:echo '(.*)' \| )?devsonde (.*)$/.exec(local(command)) ?? [];
  const args = [...line.matchAll(/'(.*?)'|\S+/g)].map(([word, quoted]) => quoted ?? word);
  const { stdout } = await devsonde(args, { input: input && `${input}\n`, env: { COLUMNS: undefined } });
  expect(stdout).toMatch(pattern(local(shown)));
});

test('the tarball is named for this version', () => {
  const { version } = JSON.parse(read('package.json'));
  expect(new Set(readme.match(/devsonde-[\d.]+tgz/g))).toEqual(new Set([`devsonde-${version}.tgz`]));
});

test('the table lists every page', () => {
  const table = readme.slice(readme.indexOf('## Documentation'));
  expect(docs.filter((page) => !table.includes(`](${page})`))).toEqual([]);
});
