// Checks the JSON of a HAR entry, so that a damaged file is refused by name and place before anything uses it.

/** A type's name, a pattern for a string, a list of one shape, or an object. A key that ends in ? may be absent or null. */
export type Shape = 'string' | 'number' | 'boolean' | RegExp | readonly [Shape] | { readonly [key: string]: Shape };

/** Says what is wrong, such as `request.url is missing`, or returns undefined. */
export function shapeFault(value: unknown, shape: Shape, path = ''): string | undefined {
  const name = path || 'it';
  if (value === undefined) return `${name} is missing`;
  if (typeof shape === 'string') return typeof value === shape ? undefined : `${name} is not a ${shape}`;
  if (shape instanceof RegExp) {
    return typeof value === 'string' && shape.test(value) ? undefined : `${name} has an unknown value`;
  }
  const isList = Array.isArray(shape);
  if (typeof value !== 'object' || value === null || Array.isArray(value) !== isList) {
    return `${name} is not ${isList ? 'a list' : 'an object'}`;
  }
  if (isList) {
    for (const [index, item] of (value as unknown[]).entries()) {
      const fault = shapeFault(item, (shape as readonly [Shape])[0], `${path}[${index}]`);
      if (fault) return fault;
    }
    return undefined;
  }
  for (const [marked, inner] of Object.entries<Shape>(shape as Record<string, Shape>)) {
    const key = marked.endsWith('?') ? marked.slice(0, -1) : marked;
    const field = (value as Record<string, unknown>)[key];
    if (key !== marked && (field === undefined || field === null)) continue;
    const fault = shapeFault(field, inner, path ? `${path}.${key}` : key);
    if (fault) return fault;
  }
  return undefined;
}
