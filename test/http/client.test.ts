import { once } from 'node:events';
import { createSecureServer } from 'node:http2';
import { type AddressInfo, connect, type LookupFunction } from 'node:net';
import { request } from 'undici';
import { describe, expect, onTestFinished, test } from 'vitest';
import { type Exchange, type HttpReport, send, wireDispatcher } from '../../src/http/index.ts';
import { createAuthority } from '../support/certificates.ts';
import { rawServer } from '../support/raw-server.ts';

const { ca, issue } = await createAuthority();
const OK = 'HTTP/1.1 200 OK\r\n';
const SIZED = `${OK}Content-Length: 2\r\n\r\nhi`;
const moved = (to: string) => `HTTP/1.1 302 Found\r\nLocation: ${to}\r\nContent-Length: 0\r\n\r\n`;
const codes = ({ findings }: HttpReport) => findings.map(({ code }) => code).sort();
const wireOf = (exchange: Exchange | undefined, side: 'request' | 'response') =>
  exchange?.[side]?.wire?.bytes.toString('latin1');

describe('redirects', () => {
  test('raw UTF-8 in a Location is followed percent-encoded, with a warning', async () => {
    const server = await rawServer((peer, text) => peer.write(text.includes('%') ? SIZED : moved('/caf\xc3\xa9')));
    const report = await send(server.url, { follow: true });
    expect(server.peers[1]!.received).toMatch(/^GET \/caf%C3%A9 /);
    expect(report.findings).toMatchObject([{ code: 'redirect-malformed', severity: 'warning' }]);
    expect(report.exchanges.map((each) => wireOf(each, 'response'))).toEqual(server.peers.map(({ sent }) => sent));
  });

  test('another port loses Authorization, and an API key that crosses is flagged', async () => {
    const other = await rawServer(SIZED);
    const server = await rawServer(moved(other.url));
    const headers = { Authorization: 'Bearer a', Cookie: 'a=1', 'X-Api-Key': 'k' };
    const { findings, exchanges } = await send(server.url, { follow: true, headers, showSecrets: true });
    expect(other.peers[0]!.received).not.toMatch(/authorization|cookie/i);
    expect(wireOf(exchanges[1], 'request')).toBe(other.peers[0]!.received);
    expect(exchanges[1]).toMatchObject({ id: 2, redirectedFrom: 1 });
    expect(findings).toMatchObject([
      { code: 'credentials-dropped', evidence: { headers: ['Authorization', 'Cookie'] } },
      { code: 'credentials-forwarded', evidence: { headers: ['X-Api-Key'] } },
    ]);
  });

  test.each([
    ['/', {}, 2, 'redirect-loop'],
    ['a/', { maxRedirects: 3 }, 4, 'redirect-loop'],
    ['http://[', {}, 1, 'redirect-malformed'],
    ['app://home', {}, 1, 'redirect-malformed'],
  ])('to %s never arrive', async (location, options, hops, code) => {
    const server = await rawServer(moved(location));
    const { findings } = await send(server.url, { follow: true, ...options });
    expect(findings).toMatchObject([{ code, severity: 'error' }]);
    expect(server.peers).toHaveLength(hops);
  });
});

describe('proxies', () => {
  test('HTTPS goes through a CONNECT tunnel, and only the proxy sees its credentials', async () => {
    const server = await rawServer(SIZED, { tls: await issue() });
    const proxy = await rawServer((peer) => {
      peer.socket.removeAllListeners('data');
      peer.write('HTTP/1.1 200 Connected\r\n\r\n');
      peer.socket.pipe(connect(server.port, '127.0.0.1').on('error', () => {})).pipe(peer.socket);
    });
    const proxyEnv = { HTTPS_PROXY: `u:p@127.0.0.1:${proxy.port}` };
    const { findings, exchanges } = await send(server.url, { ca, proxyEnv, showSecrets: true });
    expect(findings).toEqual([]);
    expect(exchanges.map((each) => wireOf(each, 'request'))).toEqual([
      proxy.peers[0]!.received,
      server.peers[0]!.received,
    ]);
    expect(proxy.peers[0]!.received).toContain(btoa('u:p'));
    expect(server.peers[0]!.received).not.toContain(btoa('u:p'));
    expect(exchanges[1]!.connection!.via).toBe(exchanges[0]!.connection!.id);
    await send(server.url, { ca, proxyEnv: { ...proxyEnv, no_proxy: 'x, 127.0.0.0/8' } });
    expect([proxy.peers.length, server.peers.length]).toEqual([1, 2]);
  });

  test.each(['http', 'https'])('a refusal is blamed on the proxy, for %s', async (scheme) => {
    const proxy = await rawServer('HTTP/1.1 407 Who\r\nContent-Length: 0\r\n\r\n');
    const [url, options] = [`${scheme}://name.test/`, { proxy: proxy.url, failOnStatus: true }];
    expect((await send(url, options)).findings).toMatchObject([{ code: 'proxy-failed', evidence: { status: 407 } }]);
    await proxy.close();
    expect((await send(url, options)).findings).toMatchObject([
      { message: expect.stringContaining('(the proxy) refused') },
    ]);
  });
});

describe('names, time and TLS', () => {
  const failing =
    (code: string): LookupFunction =>
    (_host, _options, done) =>
      setImmediate(done, Object.assign(new Error(code), { code }), []);

  test.each<[LookupFunction, string]>([
    [failing('ENOTFOUND'), 'No address was found for the name name.test'],
    [failing('EAI_AGAIN'), 'could not be looked up'],
    [() => {}, 'connection time limit of 0.2 s ran out while looking up'],
  ])('a failed lookup is named (%#)', async (lookup, message) => {
    const { findings } = await send('name.test', { lookup, connectTimeoutMs: 200 });
    expect(findings).toMatchObject([{ message: expect.stringContaining(message) }]);
  });

  test('every refused address is listed', async () => {
    const { port, close } = await rawServer('');
    await close();
    const { findings } = await send(`name.test:${port}`, { resolve: { [`*:${port}`]: ['::1', '127.0.0.1'] } });
    expect(findings).toMatchObject([{ evidence: { attempts: [{ address: '::1' }, { code: 'ECONNREFUSED' }] } }]);
  });

  test('a silent port times out in the handshake', async () => {
    const { findings } = await send(`https://127.0.0.1:${(await rawServer('')).port}`, { connectTimeoutMs: 300 });
    expect(findings).toMatchObject([{ code: 'timed-out', evidence: { phase: 'tls' } }]);
  });

  test('a quiet stream is ended only by the total limit', async () => {
    const server = await rawServer(`${OK}Content-Type: text/event-stream\r\n\r\ndata: 1\n\n`);
    const { exchanges } = await send(server.url, { idleTimeoutMs: 600, timeoutMs: 1200 });
    expect(exchanges[0]!.failure).toEqual({ kind: 'timeout', afterMs: 1200, limit: 'total', phase: 'download' });
  });

  test('a reply may come long after a 103', async () => {
    const server = await rawServer((peer) => {
      peer.write('HTTP/1.1 103 Hints\r\n\r\n');
      setTimeout(() => peer.write(SIZED), 1200);
    });
    expect((await send(server.url)).exchanges).toMatchObject([
      { interim: [{ status: 103 }], response: { status: 200 } },
    ]);
  });

  test('a client certificate is asked for by name, and sent when given', async () => {
    const server = await rawServer(SIZED, { tls: { ...(await issue()), ca, requestCert: true } });
    expect((await send(server.url, { ca })).findings[0]!.message).toContain('requires a client certificate');
    expect(codes(await send(server.url, { ca, ...(await issue()) }))).toEqual([]);
    await expect(send(server.url, { cert: 'junk' })).rejects.toThrow('client certificate or its key');
  });

  test('an unknown issuer is named, and insecure goes on', async () => {
    const server = await rawServer(SIZED, { tls: await issue() });
    expect((await send(server.url)).findings[0]!.message).toContain('neither sent by the server');
    expect((await send(server.url, { insecure: true })).exchanges[0]!.response!.status).toBe(200);
  });
});

test('raw bytes go out as they are, and pipelined requests each get an exchange', async () => {
  const server = await rawServer(SIZED);
  const raw = 'GET /a HTTP/1.1\r\nhOsT:x\r\nExpect: 1\r\n\r\nGET /b HTTP/1.1\r\nHost: x\r\n\r\n';
  const { exchanges } = await send(server.url, { raw: Buffer.from(raw) });
  expect(server.peers[0]!.received).toBe(raw);
  expect(exchanges.map(({ response }) => response?.status)).toEqual([200, 200]);
});

test('HTTP/2 is labelled decoded, and a cut stream is no whole body', async () => {
  const server = createSecureServer(await issue(), (incoming, reply) => {
    reply.setHeader('set-cookie', ['a=1', 'b=2']);
    if (incoming.url === '/cut') reply.write('a', () => setTimeout(() => incoming.stream.session!.destroy(), 50));
    else incoming.pipe(reply);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  const url = `https://127.0.0.1:${(server.address() as AddressInfo).port}`;
  const body = Buffer.alloc(200_000, 'x');
  const { exchanges, findings } = await send(url, { ca, http2: true, body, showSecrets: true });
  expect(findings).toEqual([]);
  expect(exchanges).toMatchObject([{ fidelity: 'decoded', response: { version: 'HTTP/2', complete: true } }]);
  expect(exchanges[0]!.response!.body.bytes.equals(body)).toBe(true);
  expect(exchanges[0]!.response!.headers.slice(0, 2).map(({ value }) => value)).toEqual(['a=1', 'b=2']);
  expect(codes(await send(`${url}/cut`, { ca, http2: true }))).toEqual(['body-truncated']);
});

test("wireDispatcher gives fetch and undici the server's own bytes, and their errors", async () => {
  const server = await rawServer(SIZED, { tls: await issue() });
  const seen: [Exchange, string[]][] = [];
  const dispatcher = wireDispatcher({
    ca,
    onExchange: (exchange, findings) => void seen.push([exchange, findings.map(({ code }) => code)]),
  });
  const init = { dispatcher, method: 'POST', body: 'x' } as unknown as RequestInit;
  expect(await (await fetch(server.url, init)).text()).toBe('hi');
  expect(await (await request(server.url, { dispatcher })).body.text()).toBe('hi');
  expect(seen.map(([each]) => wireOf(each, 'request')).join('')).toBe(server.peers.map((p) => p.received).join(''));
  const closed = await rawServer('');
  await closed.close();
  await expect(fetch(closed.url, init)).rejects.toMatchObject({ cause: { code: 'ECONNREFUSED' } });
  expect(seen.map(([, found]) => found)).toEqual([[], [], ['connect-failed']]);
  await dispatcher.close();
});
