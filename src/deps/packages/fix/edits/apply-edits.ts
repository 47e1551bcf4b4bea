import type { Edit } from '../candidate.ts';
import { removeJson, setJson } from './json-edit.ts';
import { removeYaml, setYaml } from './yaml-edit.ts';

/** The text of the files that a fix may change, by their path from the root. */
export type Files = ReadonlyMap<string, string>;

export function applyEdits(files: Files, edits: readonly Edit[]): Map<string, string> {
  const edited = new Map(files);
  for (const { file, path, value, keep } of edits) {
    const [set, remove] = file.endsWith('.json') ? [setJson, removeJson] : [setYaml, removeYaml];
    const text = edited.get(file) ?? '';
    edited.set(file, value === undefined ? remove(text, path, keep) : set(text, path, value));
  }
  return edited;
}
