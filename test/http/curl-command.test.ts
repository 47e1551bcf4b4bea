import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { curlCommand } from '../../src/http/curl-command.ts';
import { run } from '../support/cli.ts';
import { exchangeOf, message, reply } from '../support/exchanges.ts';
import { rawServer } from '../support/raw-server.ts';
import { scratch } from '../support/scratch.ts';

test.each<[string, string, string[], Buffer | string]>([
  ['quotes', "PUT /a/../b?c=[1-2]&d='$(id)'", ['X-A: it\'s "$(touch x)" `touch y` \\', 'X-Empty: '], "'; touch z #"],
  ['a body that looks like a file', 'POST /', ['Content-Type: text/plain'], '@missing.txt'],
  ['every byte', 'POST /', ['X-A: caf\xe9 %s'], Buffer.from(Array.from({ length: 256 }, (_, byte) => byte))],
  ['line ends', 'GET /', [], '-n é\r\n\n'],
  ['a long body', 'POST /', [], 'a'.repeat(200_000)],
  ['no body', 'DELETE /', [], ''],
])('sh and curl send %s as captured', async (_, start, headers, body) => {
  const server = await rawServer(reply([], ''));
  const sent = exchangeOf(message(`${start} HTTP/1.1`, [`Host: 127.0.0.1:${server.port}`, ...headers], body), '');
  const command = curlCommand(sent);
  expect(command).toMatch(/^[\n -~]+$/);
  const cwd = scratch();
  expect((await run('sh', [], { cwd, input: command })).code).toBe(0);
  expect(readdirSync(cwd)).toEqual([]);

  const {
    method,
    target,
    headers: got,
    body: { bytes },
  } = exchangeOf(server.peers[0]!.received, '').request!;
  const lines = got.map(({ name, value }) => `${name}: ${value}`);
  expect([`${method} ${target}`, bytes.equals(Buffer.from(body))]).toEqual([start, true]);
  expect(lines.filter((line) => /^(x-|content-type)/i.test(line))).toEqual(headers);
});

test.each(['file:///tmp/a', '-o/tmp/a', 'data:,a'])('%s gives no command', (url) => {
  expect(curlCommand({ ...exchangeOf('GET / HTTP/1.1\r\n\r\n', ''), url })).toMatch(/^#[^\n]*$/);
});
