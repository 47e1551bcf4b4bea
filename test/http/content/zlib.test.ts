import { gzipSync } from 'node:zlib';
import { expect, test, vi } from 'vitest';
import { decodeContent } from '../../../src/http/content/decode-content.ts';

vi.mock('node:zlib', async (original) => ({ ...(await original<object>()), createGunzip: () => ({ close() {} }) }));

test("without zlib's private handle, a body stays undecoded and is not called corrupt", () => {
  const bytes = gzipSync('hello');
  const headers = [{ name: 'Content-Encoding', value: 'gzip' }];
  expect(decodeContent({ headers, body: { bytes, size: bytes.length }, complete: true })).toMatchObject({
    bytes,
    failure: { kind: 'unsupported', undecoded: true },
  });
});
