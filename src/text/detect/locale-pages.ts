import { findCharset } from '../charsets/registry.ts';
import { codesetOf } from '../console/encoding-choice.ts';

// English is absent: it is the locale of many machines whose files are in other languages.
const PAGES: Readonly<Record<string, string>> = {
  'pl cs sk hu sl hr bs ro sq': 'cp1250 iso-8859-2 cp852',
  'ru uk be bg mk sr': 'cp1251 cp866 koi8-r koi8-u iso-8859-5 cp855',
  'de fr es it pt nl da sv nb nn no fi is ca eu gl': 'cp1252 iso-8859-1 iso-8859-15 cp850 cp858 cp437',
  el: 'cp1253 iso-8859-7 cp737',
  tr: 'cp1254 iso-8859-9 cp857',
  he: 'cp1255 iso-8859-8 cp862',
  'ar fa ur': 'cp1256 iso-8859-6 cp720',
  'lt lv et': 'cp1257 iso-8859-13 cp775',
  vi: 'cp1258',
  th: 'cp874 tis-620',
  ja: 'cp932 shift_jis euc-jp',
  ko: 'cp949 euc-kr',
  zh: 'gb18030 big5-hkscs',
};

/** The legacy encodings that files are likely to have under a locale such as `pl_PL.UTF-8` or `pl-PL`. */
export function pagesOfLocale(locale: string): string[] {
  const language = /^[a-z]+/.exec(locale)?.[0] ?? '';
  const pages = Object.entries(PAGES).find(([languages]) => languages.split(' ').includes(language))?.[1];
  const own = findCharset(codesetOf(locale) ?? '');
  return [...(own ? [own.name] : []), ...(pages?.split(' ') ?? [])];
}
