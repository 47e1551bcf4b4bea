// How a Node process is told to load the tap.

export const SPOOL_VARIABLE = 'DEVSONDE_TAP';

export function tappedEnvironment(env: NodeJS.ProcessEnv, preload: string, spool: string): NodeJS.ProcessEnv {
  // --import would miss workers made from a string.
  const option = `--require "${preload.replace(/["\\]/g, '\\$&')}"`;
  // Windows keeps a variable in whatever case it was first given.
  const found = process.platform === 'win32' && Object.keys(env).find((name) => /^node_options$/i.test(name));
  const name = found || 'NODE_OPTIONS';
  const own = env[name] ?? '';
  return { ...env, [name]: own.includes(option) ? own : `${option} ${own}`.trim(), [SPOOL_VARIABLE]: spool };
}
