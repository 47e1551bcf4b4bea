import { existsSync, statSync } from 'node:fs';
import { dirname, join, posix, relative, resolve, sep } from 'node:path';
import { DevsondeError } from '../../../findings/error.ts';
import { fileError } from '../../../text/files/file-error.ts';
import type { Manager } from './manager.ts';
import { type Manifest, readManifest } from './manifest.ts';
import { readNpmrcFlags } from './npmrc.ts';
import { findWorkspaces, workspacePatterns } from './workspaces.ts';

export interface Lockfile {
  path: string;
  /** As reports name it. */
  file: string;
}

/** Everything about a project but the contents of its lockfile. */
export interface Project {
  /** Absolute. */
  root: string;
  /** The root's first. */
  manifests: [Manifest, ...Manifest[]];
  manager: Manager;
  lockfile: Lockfile;
  npmrc: Map<string, boolean>;
}

function folderOf(path: string): string {
  try {
    return statSync(path).isDirectory() ? resolve(path) : dirname(resolve(path));
  } catch (error) {
    throw fileError('read', path, error);
  }
}

export async function loadProject(path: string): Promise<Project> {
  const root = folderOf(path);
  const shownRoot = relative(root, root).replaceAll(sep, '/');
  if (!existsSync(join(root, 'package.json'))) {
    throw new DevsondeError('invalid-argument', `There is no package.json in ${root}.`, {
      hint: 'Give the folder of a JavaScript project.',
    });
  }
  const top = readManifest(root, '', shownRoot);
  const name = ['npm-shrinkwrap.json', 'package-lock.json'].find((file) => existsSync(join(root, file)));
  if (name === undefined) {
    throw new DevsondeError('unsupported-input', `There is no package-lock.json in ${root}.`, {
      hint: '`npm install --package-lock-only` writes one.',
    });
  }
  const folders = await findWorkspaces(root, workspacePatterns(top.json));
  return {
    root,
    manifests: [top, ...folders.map((folder) => readManifest(root, folder, shownRoot))],
    manager: { name: 'npm', version: undefined },
    lockfile: { path: join(root, name), file: posix.join(shownRoot, name) },
    npmrc: readNpmrcFlags(root),
  };
}
