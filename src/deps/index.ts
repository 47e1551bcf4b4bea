export * from '../findings/index.ts';
