import { readSync } from 'node:fs';

/** The bytes are not what the format requires. The message completes "the file is corrupt: ". */
export class MalformedImage extends Error {}

/** A named stretch of a file. Offsets count from its start, and a read outside it throws MalformedImage. */
export interface Region {
  size: number;
  /** An unsigned little-endian number of 1 to 4 bytes. */
  uint(offset: number, width: number): number;
  bytes(offset: number, length: number): Buffer;
  part(name: string, offset: number, size: number): Region;
}

const pageSize = 4096;

/** Reads a page when it is first used: an identity takes a few pages of a file that may have thousands. */
export function fileRegion(descriptor: number, fileSize: number): Region {
  const pages = new Map<number, Buffer>();

  function read(position: number, length: number): Buffer {
    const buffer = Buffer.allocUnsafe(length);
    if (readSync(descriptor, buffer, 0, length, position) < length) {
      throw new MalformedImage('it became shorter while it was being read');
    }
    return buffer;
  }

  function pageAt(position: number): Buffer {
    const start = position - (position % pageSize);
    let page = pages.get(start);
    if (!page) pages.set(start, (page = read(start, Math.min(pageSize, fileSize - start))));
    return page;
  }

  function region(name: string, start: number, size: number): Region {
    function locate(what: string, offset: number, length: number): number {
      if (offset < 0 || length < 0 || offset + length > size) {
        throw new MalformedImage(`${what} at byte ${start + offset} runs past the end of ${name}`);
      }
      return start + offset;
    }
    function bytes(offset: number, length: number): Buffer {
      const position = locate('a value', offset, length);
      const within = position % pageSize;
      return within + length > pageSize ? read(position, length) : pageAt(position).subarray(within, within + length);
    }
    return {
      size,
      bytes,
      uint(offset, width) {
        const position = locate('a value', offset, width);
        const within = position % pageSize;
        return within + width > pageSize
          ? read(position, width).readUIntLE(0, width)
          : pageAt(position).readUIntLE(within, width);
      },
      part: (partName, offset, partSize) => region(partName, locate(partName, offset, partSize), partSize),
    };
  }
  return region('the file', 0, fileSize);
}

/** The UTF-8 text at `offset`, up to a zero byte that must come within `limit` bytes. */
export function terminatedText(region: Region, offset: number, limit: number): string {
  // Most names are short, and a short read seldom crosses into another page.
  for (const length of [Math.min(64, limit), limit]) {
    const bytes = region.bytes(offset, Math.max(1, Math.min(length, region.size - offset)));
    const end = bytes.indexOf(0);
    if (end >= 0) return bytes.toString('utf8', 0, end);
  }
  throw new MalformedImage(`a name does not end within ${limit} bytes`);
}
