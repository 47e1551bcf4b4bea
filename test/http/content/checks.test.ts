import { deflateSync, gzipSync } from 'node:zlib';
import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { checkExchange } from '../../../src/http/checks/check-exchange.ts';
import { type SendOptions, send } from '../../../src/http/send.ts';
import { rawServer } from '../../support/raw-server.ts';

async function reportOn(fields: string, body: Buffer | string = '', options: SendOptions = {}) {
  const bytes = Buffer.from(body);
  const head = `HTTP/1.1 200 OK\r\n${fields}\r\nContent-Length: ${bytes.length}\r\n\r\n`;
  return send((await rawServer(head + bytes.toString('latin1'))).url, options);
}

const RUSSIAN = 'Не удалось открыть файл, проверьте права доступа и повторите попытку позже.';
const FRENCH = "Le fichier demandé n'a pas été trouvé, vérifiez le répertoire et réessayez.";
const JAPANESE = 'ファイルを開くことができませんでした。権限を確認してください。';
const GZIP = gzipSync('hello '.repeat(50));
const plain = (charset: string) => `Content-Type: text/plain; charset=${charset}`;

test.each([
  ['Content-Encoding: gzip', 'hello', 'error', 'is not compressed that way'],
  ['Content-Encoding: gzip', deflateSync('hello'), 'error', 'looks like deflate'],
  ['Content-Encoding: gzip', GZIP.subarray(0, -4), 'error', 'ends before its gzip data does'],
  ['Content-Encoding: gzip', Buffer.concat([GZIP.subarray(0, -8), Buffer.alloc(8, 1)]), 'error', 'not valid gzip'],
  ['Content-Encoding: UTF-8', 'hello', 'warning', 'has the charset utf-8'],
  ['Content-Encoding: gzip\r\nContent-Type: text/html', gzipSync(GZIP), 'warning', 'still gzip'],
  ['Content-Encoding: dcb', 'hello', 'info', 'was not decoded'],
])('content-encoding-failed %#', async (fields, body, severity, words) => {
  expect((await reportOn(fields, body)).findings).toMatchObject([
    { code: 'content-encoding-failed', severity, message: expect.stringContaining(words) },
  ]);
});

test.each([
  [plain('utf-8'), iconv.encode(RUSSIAN, 'cp1251'), 'header', 'windows-1251'],
  [plain('iso-8859-1'), iconv.encode(RUSSIAN, 'cp1251'), 'header', 'windows-1251'],
  [plain('iso-8859-1'), FRENCH, 'header', 'utf-8'],
  [plain('utf-16'), FRENCH, 'header', 'utf-8'],
  [plain('utf-8'), iconv.encode(FRENCH, 'utf-16le', { addBOM: true }), 'header', 'utf-16le'],
  ['Content-Type: text/html', iconv.encode(`<meta charset="utf-8">${JAPANESE}`, 'sjis'), 'meta tag', 'shift_jis'],
  [
    'Content-Type: application/json',
    iconv.encode(`["${FRENCH}"]`, 'cp1252'),
    'default',
    expect.stringMatching(/1252|8859-1/),
  ],
])('charset-mismatch %#', async (fields, body, source, likely) => {
  expect((await reportOn(fields, body)).findings).toMatchObject([
    { code: 'charset-mismatch', evidence: { source, likely } },
  ]);
});

test.each([
  [plain('utf-8'), RUSSIAN],
  [plain('windows-1251'), iconv.encode(RUSSIAN, 'cp1251')],
  [plain('iso-8859-1'), iconv.encode(`“${FRENCH}” €`, 'cp1252')],
  [plain('shift_jis'), iconv.encode(`①${JAPANESE}`, 'cp932')],
  [plain('utf-16'), iconv.encode(RUSSIAN, 'utf-16be', { addBOM: true })],
  ['Content-Type: image/x-icon; charset=utf-8', Buffer.of(0xc8, 0xc9, 1)],
  ['Content-Type: application/gzip', GZIP],
  ['Content-Encoding: gzip', ''],
  ['Content-Encoding: gzip\r\nContent-Range: bytes 0-11/99', GZIP.subarray(0, 12)],
])('no alarm for %j', async (fields, body) => {
  expect((await reportOn(fields, body)).findings).toEqual([]);
});

test.each([
  ['a=SECRET; Secure', 'app.test', 'insecure-origin'],
  ['a=SECRET; SameSite=none', 'localhost', 'samesite-none'],
  ['a=SECRET; Partitioned', 'localhost', 'partitioned'],
  ['__secure-a=SECRET', 'localhost', 'prefix'],
  ['__Host-a=SECRET; Secure', 'localhost', 'prefix'],
  ['a=SECRET; Domain=localhost:3000', 'localhost:3000', 'domain-mismatch'],
  ['a=SECRET; Domain=ample.com', 'example.com', 'domain-mismatch'],
  ['a=SECRET; Domain=co.uk', 'example.co.uk', 'public-suffix'],
  ['SECRET==; Domain=github.io', 'me.github.io', 'public-suffix'],
  [`a=${'x'.repeat(4096)}`, 'localhost', 'too-large'],
  [`a=${'x'.repeat(4095)}; Path=/`, 'localhost', undefined],
  ['__Host-a=1; Secure; Path=/; SameSite=None', 'app.localhost', undefined],
  ['a=1; Secure; Domain=127.0.0.1', '127.0.0.1', undefined],
  ['a=b c,"d"; Domain=other.org; Domain=.Example.com; Expires=never', 'www.example.com:8080', undefined],
])('cookie %#', async (cookie, host, reason) => {
  const { findings } = await reportOn(`Set-Cookie: ${cookie}`, '', { headers: [['Host', host]] });
  expect(findings).toMatchObject(reason ? [{ code: 'cookie-rejected', evidence: { reason } }] : []);
  expect(JSON.stringify(findings)).not.toContain('SECRET');
});

test('a body past the capture limit is info, and its cut is no fault', async () => {
  for (const [fields, body] of [
    ['Content-Encoding: gzip', GZIP],
    [plain('utf-8'), RUSSIAN],
  ] as const) {
    const { findings } = await reportOn(fields, body, { captureLimit: 16 });
    expect(findings).toMatchObject([{ code: 'not-captured', severity: 'info' }]);
  }
});

test("a browser's decoded body raises no alarm", () => {
  const headers = [
    { name: 'content-encoding', value: 'br' },
    { name: 'content-length', value: '900' },
    { name: 'content-type', value: 'text/html; charset=iso-8859-1' },
  ];
  const body = { bytes: Buffer.from(FRENCH), size: 900, decoded: true } as const;
  const response = { version: 'HTTP/2', status: 200, reason: '', headers, trailers: [], body, complete: true };
  const rest = { id: 1, method: 'GET', url: 'https://app.test/', startedAt: 0, interim: [], timings: {} };
  expect(checkExchange({ ...rest, source: 'har', fidelity: 'decoded', response })).toEqual([]);
});
