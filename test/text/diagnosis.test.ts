import { expect, test } from 'vitest';
import { diagnoseConsole } from '../../src/text/console/diagnosis.ts';

function diagnose(platform: NodeJS.Platform, env: Record<string, string>, probe?: string) {
  const installedLocales = () => 'C\nC.utf8\npl_PL.utf8\nPOSIX\n';
  const facts = { platform, env, chcp: () => probe, localeCharmap: () => probe, installedLocales };
  return diagnoseConsole({ stdout: 'pipe', stderr: 'terminal' }, undefined, facts);
}

const ASCII = 'ANSI_X3.4-1968\n';

test.each([
  [{ LANG: 'en_US.UTF-8' }, ASCII, 'locale-not-installed', 'export LANG=C.utf8'],
  [{ LC_ALL: 'pl_PL', SHELL: '/usr/bin/fish' }, ASCII, 'locale-not-installed', 'set -gx LC_ALL pl_PL.utf8'],
  [{ LANG: 'cs_CZ.ISO-8859-2' }, ASCII, 'locale-not-installed', null],
  [{ LC_ALL: 'C', LANG: 'pl_PL.UTF-8' }, ASCII, 'locale-overridden', 'unset LC_ALL'],
  [{ LANG: 'POSIX', SHELL: '/bin/tcsh' }, ASCII, 'locale-ascii', 'setenv LANG C.utf8'],
  [{}, ASCII, 'locale-unset', 'export LANG=C.utf8'],
  [{ LANG: 'C.UTF-8', DEVSONDE_ENCODING: '852' }, 'UTF-8', 'encoding-overridden', 'unset DEVSONDE_ENCODING'],
])('%j', (env, charmap, code, command) => {
  expect(diagnose('linux', env, charmap).problems).toMatchObject([{ code, command }]);
});

test('a working locale, or one that cannot be checked, is no problem', () => {
  for (const charmap of ['UTF-8\n', undefined])
    expect(diagnose('linux', { LANG: 'C.UTF-8' }, charmap).problems).toEqual([]);
  expect(diagnose('win32', {}, 'Active code page: 65001\r\n').problems).toEqual([]);
});

test.each([
  ['Aktive Codepage: 850.\r\n', 'cp850'],
  ['Page de codes active\xff: 437\r\n', 'cp437'],
  ['\xbb\xee\xb6\xaf\xb4\xfa\xc2\xeb\xd2\xb3: 936\r\n', 'cp936'],
])('Windows, where chcp says %j', (chcp, encoding) => {
  const { streams, problems } = diagnose('win32', { PROMPT: '$P$G' }, chcp);
  expect(streams).toMatchObject([
    { encoding, certain: false },
    { encoding: 'utf-8', certain: true },
  ]);
  expect(problems).toMatchObject([{ code: 'legacy-code-page', command: 'chcp 65001' }]);
  expect(diagnose('win32', {}, chcp).problems[0]!.command).toContain('[Console]::OutputEncoding');
});
