import { expect, test } from 'vitest';
import { send } from '../../src/http/index.ts';
import { createMonitor } from '../../src/http/monitor.ts';
import { rawServer } from '../support/raw-server.ts';

test('a request that follows a redirect is linked to it, and what it lost is told once', async () => {
  const target = await rawServer('HTTP/1.1 401 Unauthorized\r\nContent-Length: 0\r\n\r\n');
  const origin = await rawServer(`HTTP/1.1 302 Found\r\nLocation: ${target.url}\r\nContent-Length: 0\r\n\r\n`);
  const exchange = async (id, url, headers = {}) => ({ ...(await send(url, { headers })).exchanges[0]!, id });
  const hop = await exchange(1, origin.url, { Authorization: 'Bearer x' });
  const [followed, later] = [
    { ...(await exchange(2, target.url)), startedAt: hop.startedAt },
    await exchange(3, target.url),
  ];
  const diagnose = createMonitor();
  expect([hop, followed, later].map((each) => diagnose(each).map(({ code }) => code))).toEqual([
    [],
    ['credentials-dropped'],
    [],
  ]);
  expect([followed.redirectedFrom, later.redirectedFrom]).toEqual([1, undefined]);
});
