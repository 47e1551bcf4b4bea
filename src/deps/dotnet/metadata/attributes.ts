// The custom attributes of an assembly that bear on binding: ECMA-335, II.22.10 and II.23.3.
import { MalformedImage } from './region.ts';
import { lengthPrefixed, type Metadata } from './tables.ts';

export interface AssemblyAttributes {
  /** Such as `.NETFramework,Version=v4.7.2`. Compilers have written it since .NET 4. */
  targetFramework?: string;
  /** It is only for compiling against, and the runtime refuses to run it. */
  isReferenceAssembly?: boolean;
}

/** Row 1 of the Assembly table, as a HasCustomAttribute index. */
const assemblyParent = (1 << 5) | 14;
const memberRefTag = 3;
const typeRefTag = 1;
const longestFrameworkName = 1024;

function findAttributes(metadata: Metadata, found: AssemblyAttributes): void {
  const attributes = metadata.table('CustomAttribute');
  const members = metadata.table('MemberRef');
  const types = metadata.table('TypeRef');
  for (let row = 1; row <= attributes.rowCount; row++) {
    const parent = attributes.cell(row, 0);
    if (parent > assemblyParent && attributes.isSorted) return;
    if (parent !== assemblyParent) continue;
    // Only a core library defines these attributes itself; everything else refers to them.
    const member = attributes.cell(row, 1);
    if ((member & 7) !== memberRefTag) continue;
    const type = members.cell(member >>> 3, 0);
    if ((type & 7) !== typeRefTag) continue;
    const name = metadata.string(types.cell(type >>> 3, 1));
    const isIn = (namespace: string): boolean => metadata.string(types.cell(type >>> 3, 2)) === namespace;
    if (name === 'ReferenceAssemblyAttribute' && isIn('System.Runtime.CompilerServices'))
      found.isReferenceAssembly = true;
    if (name === 'TargetFrameworkAttribute' && isIn('System.Runtime.Versioning')) {
      const text = lengthPrefixed(metadata.blob(attributes.cell(row, 2)), 2);
      if (text.size <= longestFrameworkName) found.targetFramework = text.bytes(0, text.size).toString();
    }
  }
}

export function readAssemblyAttributes(metadata: Metadata): AssemblyAttributes {
  const found: AssemblyAttributes = {};
  try {
    findAttributes(metadata, found);
  } catch (error) {
    // The runtime decodes an attribute only when asked to, so a bad one does not keep the assembly from loading.
    if (!(error instanceof MalformedImage)) throw error;
  }
  return found;
}
