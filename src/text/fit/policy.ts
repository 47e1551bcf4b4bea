/** What to do with a character that the target encoding lacks. */
export const POLICIES = ['translit', 'replace', 'escape', 'xml', 'drop', 'strict'] as const;

export type Policy = (typeof POLICIES)[number];
