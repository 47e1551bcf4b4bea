// Watches calls to a method without changing what they do.

type Method = (this: unknown, ...args: unknown[]) => unknown;

export type Undo = () => void;

/** Puts `wrap(original)` in a method's place. If something else has wrapped ours since, undoing leaves both there. */
export function replaceMethod(owner: object, name: string, wrap: (original: Method) => Method): Undo {
  const methods = owner as Record<string, Method>;
  const own = Object.getOwnPropertyDescriptor(owner, name);
  // An inherited method is looked up at each call, since `domain` and tracers replace `emit` later on.
  const inherited: Method = function (...args) {
    return (Object.getPrototypeOf(owner) as typeof methods)[name]!.apply(this, args);
  };
  const value = wrap(own ? methods[name]! : inherited);
  Object.defineProperty(owner, name, { value, writable: true, configurable: true, enumerable: own?.enumerable });
  return () => {
    if (methods[name] !== value) return;
    if (own) Object.defineProperty(owner, name, own);
    else delete methods[name];
  };
}

export function quietly(action: () => void): void {
  try {
    action();
  } catch {
    // A fault of the tap must never reach the program.
  }
}

/** Calls `watch` with the receiver and the first arguments, ahead of each call. */
export function before<Owner extends object>(
  owner: Owner,
  name: string,
  watch: (self: Owner, first: never, second: never, third: never) => void,
): Undo {
  let watching = true;
  const undo = replaceMethod(
    owner,
    name,
    (original) =>
      function (...args) {
        try {
          if (watching) watch(this as Owner, args[0] as never, args[1] as never, args[2] as never);
        } catch {
          // As in `quietly`, without a closure for each write.
        }
        return original.apply(this, args);
      },
  );
  return () => {
    watching = false;
    undo();
  };
}

/** Reports every chunk that a stream of this kind writes, as bytes unless `wanted` refuses the stream. */
export function beforeWrites<Owner extends object>(
  owner: Owner,
  wanted: (self: Owner) => ((bytes: Buffer) => void) | undefined,
): Undo[] {
  type Chunk = { chunk: Buffer | string; encoding: BufferEncoding };
  const bytesOf = (chunk: Chunk['chunk'], encoding: BufferEncoding): Buffer =>
    typeof chunk === 'string' ? Buffer.from(chunk, encoding) : chunk;
  return [
    before(owner, '_write', (self, chunk: Chunk['chunk'], encoding: BufferEncoding) =>
      wanted(self)?.(bytesOf(chunk, encoding)),
    ),
    before(owner, '_writev', (self, chunks: Chunk[]) =>
      wanted(self)?.(Buffer.concat(chunks.map(({ chunk, encoding }) => bytesOf(chunk, encoding)))),
    ),
  ];
}

/** The value that Node keeps under one of its private symbols. */
export function hidden(owner: object, description: string): unknown {
  const symbol = Object.getOwnPropertySymbols(owner).find((each) => each.description === description);
  return symbol && (owner as Record<symbol, unknown>)[symbol];
}
