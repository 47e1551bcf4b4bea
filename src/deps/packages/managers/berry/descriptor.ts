/** A specifier without the `npm:` that yarn puts before a range or a tag. An alias keeps it. */
export function bare(specifier: string): string {
  return (/^npm:[^@]*$/.test(specifier) ? specifier.slice('npm:'.length) : specifier) || '*';
}

/** Splits off what yarn appends to a specifier that holds a relative path: the package that it starts from. */
export function unbind(specifier: string): [specifier: string, owner: string | null] {
  const [own = '', parameters] = specifier.split('::');
  return [bare(own), new URLSearchParams(parameters).get('locator')];
}
