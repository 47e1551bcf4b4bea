export * from './deps/index.ts';
export * from './http/index.ts';
export * from './text/index.ts';
