import { Agent, get } from 'node:http';
import http2 from 'node:http2';
import { Socket } from 'node:net';
import { expect, test } from 'vitest';
import { captureHttp } from '../../../src/http/index.ts';
import { rawServer } from '../../support/raw-server.ts';
import { OK } from '../../support/tap.ts';

const text = async (url: string, init?: RequestInit) => (await fetch(url, init)).text();

test('it records the client alone, byte for byte, and undoes itself', async () => {
  const { url, peers } = await rawServer(OK);
  const methods = () => [Object.getOwnPropertyDescriptors(Socket.prototype), http2.connect];
  const original = methods();
  const capture = captureHttp({ showSecrets: true });
  await text(url, { method: 'POST', body: 'café' });
  const { exchanges } = capture.stop();
  const { received } = peers[0]!;
  await text(url);
  expect(exchanges.map(({ request }) => request!.wire!.bytes.toString('latin1'))).toEqual([received]);
  expect(exchanges[0]!.response!.wire!.bytes.toString()).toBe(OK);
  expect(methods()).toEqual(original);
});

test('it sees a connection that was opened before it began', async () => {
  const { url, peers } = await rawServer(OK);
  const agent = new Agent({ keepAlive: true });
  const once = () => new Promise((resolve) => get(url, { agent }, (reply) => reply.resume().on('close', resolve)));
  await once();
  const capture = captureHttp();
  await once();
  expect(capture.stop().exchanges.map(({ response }) => response?.status)).toEqual([200]);
  expect(peers).toHaveLength(1);
});

test('captures overlap, stop in any order, and mask by default', async () => {
  const { url } = await rawServer(OK);
  const live: string[] = [];
  const first = captureHttp();
  const second = captureHttp({ keep: false, onExchange: (exchange) => live.push(exchange.url) });
  await text(`${url}/one`, { headers: { authorization: 'Bearer hunter2hunter2' } });
  const { exchanges } = first.stop();
  await text(`${url}/two`);
  expect(second.stop().exchanges).toEqual([]);
  expect(live).toEqual([`${url}/one`, `${url}/two`]);
  expect(exchanges).toHaveLength(1);
  expect(exchanges[0]!.request!.wire!.bytes.toString()).not.toContain('hunter2');
});
