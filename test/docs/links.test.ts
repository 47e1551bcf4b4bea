import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { repository } from '../support/cli.ts';
import { docs, read } from './pages.ts';

const prose = (page: string) => read(page).replace(/^```[\s\S]*?^```/gm, '');
const exists = (path: string) => existsSync(join(repository, path));

/** As GitHub names them. */
const anchors = (page: string) =>
  [...prose(page).matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

test.each(['README.md', ...docs])('the links, source paths and npm scripts in %s exist', (page) => {
  const links = [...prose(page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)].filter(([, path, anchor]) => {
    const target = path ? join(dirname(page), path) : page;
    return !exists(target) || (anchor !== undefined && !anchors(target).includes(anchor));
  });
  const paths = [...prose(page).matchAll(/`((?:src|commands|test|docs)\/[a-z\d./-]*)`/g)].filter(
    ([, path]) => !exists(path),
  );
  const { scripts } = JSON.parse(read('package.json'));
  const runs = [...read(page).matchAll(/\bnpm run ([a-z][\w:]*)/g)].filter(([, name]) => !(name in scripts));
  expect([...links, ...paths, ...runs].map(([text]) => text)).toEqual([]);
});
