import type { Observer } from '../../src/http/capture/events.ts';
import { type RunningProxy, startProxy } from '../../src/http/proxy/proxy.ts';
import { DevsondeError } from '../../src/findings/error.ts';
import { printable } from '../../src/text/printable.ts';
import { shellWord } from '../../src/text/shell-word.ts';
import { exitCodeFor } from '../exit-code.ts';
import type { Channel } from '../output/terminal.ts';
import type { Invocation } from '../verb.ts';
import { readInputText } from './curl-input.ts';
import { openLiveLog } from './live-log.ts';
import type { LiveOptions } from './live-options.ts';

interface Options extends LiveOptions {
  port: number;
  listen: string;
  target?: string;
  intercept?: boolean;
  cacert?: string;
  insecure?: boolean;
}

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

const TRUST_VARIABLES = [
  'SSL_CERT_FILE',
  'CURL_CA_BUNDLE',
  'REQUESTS_CA_BUNDLE',
  'GIT_SSL_CAINFO',
  'NODE_EXTRA_CA_CERTS',
];

function howToUse(proxy: RunningProxy, { target }: Options): string[] {
  const { url, certificatePath } = proxy;
  if (target !== undefined) return [`Listening on ${url}, as a reverse proxy for ${target}.`];
  const lines = [
    `Listening on ${url}, as a forward proxy. Point a client at it:`,
    `  export http_proxy=${shellWord(url)} https_proxy=${shellWord(url)} no_proxy= NO_PROXY=`,
  ];
  if (!certificatePath) return [...lines, 'HTTPS passes through unread. --intercept decrypts it.'];
  const env = proxy.environment(process.env);
  return [
    ...lines,
    `HTTPS is decrypted, so the client must trust ${certificatePath}, which is removed on exit.`,
    'These add it to what is trusted already:',
    ...TRUST_VARIABLES.map((name) => `  export ${name}=${shellWord(env[name]!)}`),
    'For a single program, `devsonde http run --proxy -- CMD` does all of this.',
  ];
}

function announce(err: Channel, proxy: RunningProxy, options: Options): void {
  const warn = (text: string): void => err.write(`${err.style.yellow('warning:')} ${text}\n`);
  if (proxy.exposed) {
    const reach = options.target === undefined ? 'whatever this machine can, localhost included' : 'the target';
    warn(`Other machines can use this proxy without a password, and reach ${reach}.`);
  }
  if (options.insecure) warn("Servers' certificates are not enforced.");
  const onward = proxy.gateways.map((name) => `Traffic goes on through your proxy ${name}, but for hosts in no_proxy.`);
  for (const line of [...howToUse(proxy, options), ...onward, 'Ctrl-C stops it.', ''])
    err.write(`${printable(line)}\n`);
}

/** A log that cannot be written must end the verb, and not throw inside a socket's listener. */
function guarded(observer: Observer, onError: (error: unknown) => void): Observer {
  return {
    ...observer,
    onExchange(exchange) {
      try {
        observer.onExchange(exchange);
      } catch (error) {
        onError(error);
      }
    },
  };
}

export async function run({ options, terminal }: Invocation<[], Options>): Promise<number> {
  const { port, listen: host, target, intercept, insecure, cacert } = options;
  if (host === '') throw new DevsondeError('invalid-argument', '--listen needs an address, such as 127.0.0.1.');
  const ca = cacert === undefined ? undefined : await readInputText(cacert);
  const log = openLiveLog(terminal, options, { stream: 'out' });
  let stop = (): void => {};
  let fail: (error: unknown) => void = stop;
  const stopped = new Promise<void>((resolve, reject) => ([stop, fail] = [() => resolve(), reject]));
  const proxy = await startProxy({
    observer: guarded(log.observer, fail),
    onFindings: (findings) => log.addFindings(findings),
    host,
    port,
    target,
    intercept,
    insecure,
    ca,
  });

  for (const signal of SIGNALS) process.on(signal, stop);
  terminal.out.closed.addEventListener('abort', stop);
  announce(terminal.err, proxy, options);
  try {
    await stopped.finally(proxy.close);
    return exitCodeFor(log.close(), options.failOn);
  } finally {
    for (const signal of SIGNALS) process.off(signal, stop);
  }
}
