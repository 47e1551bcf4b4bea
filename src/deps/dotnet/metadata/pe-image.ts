// The way from the start of a PE file to its metadata: ECMA-335, II.25.
import { MalformedImage, type Region } from './region.ts';

interface ManagedImage {
  metadata: Region;
  isExecutable: boolean;
}

const dosSignature = 0x5a4d;
const peSignature = 0x4550;
const dllFlag = 0x2000;
const cliDirectory = 14;
const sectionHeaderSize = 40;
/** Where the data directories begin in the optional header, by its magic number: PE32, then PE32+. */
const directoriesByMagic = new Map([
  [0x10b, 96],
  [0x20b, 112],
]);
/** ELF, 64-bit Mach-O and universal Mach-O, which some packages ship under a .dll name. */
const otherSystemSignatures = new Set([0x464c457f, 0xfeedfacf, 0xbebafeca]);

function whyNotAnImage(file: Region): string {
  if (file.size === 0) return 'it is empty';
  return file.bytes(0, Math.min(file.size, 64)).includes('git-lfs')
    ? 'it is a Git LFS pointer; `git lfs pull` fetches the real file'
    : 'it does not begin as a DLL or EXE does';
}

/** Undefined for native code. */
export function readManagedImage(file: Region): ManagedImage | undefined {
  if (file.size >= 4 && otherSystemSignatures.has(file.uint(0, 4))) return undefined;
  if (file.size < 2 || file.uint(0, 2) !== dosSignature) throw new MalformedImage(whyNotAnImage(file));
  const headerStart = file.uint(0x3c, 4);
  const header = file.part('the PE header', headerStart, 24);
  if (header.uint(0, 4) !== peSignature) throw new MalformedImage('it has no PE header');

  const optional = file.part('the optional header', headerStart + header.size, header.uint(20, 2));
  const directories = directoriesByMagic.get(optional.uint(0, 2));
  if (directories === undefined) throw new MalformedImage('it is neither PE32 nor PE32+');
  if (optional.uint(directories - 4, 4) <= cliDirectory) return undefined;
  const cliAddress = optional.uint(directories + cliDirectory * 8, 4);
  if (cliAddress === 0) return undefined;

  const sections = file.part(
    'the section table',
    headerStart + header.size + optional.size,
    header.uint(6, 2) * sectionHeaderSize,
  );
  // The runtime maps every section, so a file that is cut off after its metadata does not load either.
  const mapped: { address: number; content: Region }[] = [];
  for (let at = 0; at < sections.size; at += sectionHeaderSize) {
    const size = sections.uint(at + 16, 4);
    if (size === 0) continue;
    const content = file.part('a section', sections.uint(at + 20, 4), size);
    mapped.push({ address: sections.uint(at + 12, 4), content });
  }
  function atAddress(name: string, target: number, size: number): Region {
    const section = mapped.find(({ address, content }) => target >= address && target < address + content.size);
    if (!section) throw new MalformedImage(`${name} is in none of its sections`);
    return section.content.part(name, target - section.address, size);
  }

  const cli = atAddress('the CLI header', cliAddress, 16);
  return {
    metadata: atAddress('the metadata', cli.uint(8, 4), cli.uint(12, 4)),
    isExecutable: (header.uint(22, 2) & dllFlag) === 0,
  };
}
