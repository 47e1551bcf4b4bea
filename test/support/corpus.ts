import { resolve } from 'node:path';

/** The folder of outside data, or undefined when DEVSONDE_CORPUS names none and the corpus tier must be skipped. */
export const corpus = process.env.DEVSONDE_CORPUS ? resolve(process.env.DEVSONDE_CORPUS) : undefined;

export function corpusPath(...parts: string[]) {
  return resolve(corpus ?? '', ...parts);
}
