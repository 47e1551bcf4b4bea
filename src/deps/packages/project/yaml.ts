import { createRequire } from 'node:module';
import type * as Yaml from 'js-yaml';
import { DevsondeError } from '../../../findings/error.ts';
import { refuseUnfinished } from './broken-file.ts';

/** The documents in a file. Every scalar is a string, so that a version such as 1.10 keeps its zero. */
export function parseYaml(text: string, file: string, remedy: string): unknown[] {
  refuseUnfinished(text, file, remedy);
  const yaml = createRequire(import.meta.url)('js-yaml') as typeof Yaml;
  try {
    return yaml.loadAll(text, undefined, { schema: yaml.FAILSAFE_SCHEMA, json: true });
  } catch (error) {
    if (!(error instanceof yaml.YAMLException)) throw error;
    const isAtEnd = error.mark.position >= text.trimEnd().length;
    const message = isAtEnd ? 'The file ends too early: it is cut off.' : `This is not valid YAML: ${error.reason}.`;
    throw new DevsondeError('invalid-input', message, { location: { file, line: error.mark.line + 1 }, hint: remedy });
  }
}

/** The line of a key in block style, or of the nearest one above it that is found. */
export function yamlKeyLine(text: string, path: readonly string[]): number | undefined {
  let depth = 0;
  let indent = -1;
  let found: number | undefined;
  for (const [index, line] of text.split('\n').entries()) {
    const match = /^( *)(?:"([^"]*)"|'([^']*)'|([^\s#].*?)) *:(?:\s|$)/.exec(line);
    if (!match) continue;
    const ownIndent = match[1]?.length ?? 0;
    if (ownIndent <= indent || depth === path.length) break;
    if ((match[2] ?? match[3] ?? match[4]) !== path[depth] || (depth === 0 && ownIndent > 0)) continue;
    [depth, indent, found] = [depth + 1, ownIndent, index + 1];
  }
  return found;
}
