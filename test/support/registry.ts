import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { gzipSync } from 'node:zlib';
import semver from 'semver';

/** Manifests by `name@version`, without those two fields. */
export type Published = Record<string, object>;

function tarball(manifest: object) {
  const content = Buffer.from(JSON.stringify(manifest));
  const header = Buffer.alloc(512);
  const octal = (value: number, width: number) => value.toString(8).padStart(width, '0');
  header.write('package/package.json');
  header.write(`0000644\0${'0000000\0'.repeat(2)}${octal(content.length, 11)}\0${octal(1e9, 11)}\0        0`, 100);
  header.write('ustar\u000000', 257);
  header.write(
    `${octal(
      header.reduce((sum, byte) => sum + byte, 0),
      6,
    )}\0`,
    148,
  );
  return gzipSync(Buffer.concat([header, content, Buffer.alloc(1536 - (content.length % 512 || 512))]));
}

/** An npm registry on loopback. `intercept` may answer a request itself, and then returns true. */
export async function startRegistry(
  published: Published,
  intercept?: (request: IncomingMessage, response: ServerResponse) => boolean,
) {
  const requests: string[] = [];
  const documents = new Map<string, Buffer | string>();
  const server = createServer((request, response) => {
    const path = decodeURIComponent(new URL(request.url!, url).pathname);
    requests.push(path);
    if (intercept?.(request, response)) return;
    const body = documents.get(path);
    const type = Buffer.isBuffer(body) ? 'application/octet-stream' : 'application/json';
    response.writeHead(body ? 200 : 404, { 'content-type': type }).end(body ?? '{"error":"Not found"}');
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/`;
  const versionsOf = new Map<string, Record<string, object>>();

  function publish(more: Published) {
    for (const [id, fields] of Object.entries(more)) {
      const [name, version] = [id.slice(0, id.lastIndexOf('@')), id.slice(id.lastIndexOf('@') + 1)];
      const bytes = tarball({ name, version, ...fields });
      const path = `${name}/-/${name.split('/').at(-1)}-${version}.tgz`;
      const hash = (algorithm: string) => createHash(algorithm).update(bytes);
      const dist = {
        tarball: url + path,
        shasum: hash('sha1').digest('hex'),
        integrity: `sha512-${hash('sha512').digest('base64')}`,
      };
      const versions = { ...versionsOf.get(name), [version]: { name, version, ...fields, dist } };
      const all = Object.keys(versions);
      // Some managers hold back a release that is only days old.
      const time = Object.fromEntries(['created', 'modified', ...all].map((key) => [key, '2020-01-01T00:00:00.000Z']));
      const latest = semver.maxSatisfying(all, '*') ?? version;
      versionsOf.set(name, versions);
      documents
        .set(`/${path}`, bytes)
        .set(`/${name}`, JSON.stringify({ name, 'dist-tags': { latest }, versions, time }));
    }
  }

  publish(published);
  const close = () => server.close().closeAllConnections();
  return { url, requests, publish, close };
}
