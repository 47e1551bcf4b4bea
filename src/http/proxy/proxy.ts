// A forward or reverse proxy that records what it relays, as the server sent and received it.
import { lookup } from 'node:dns/promises';
import { once } from 'node:events';
import { type AddressInfo, createServer, type Server, type Socket } from 'node:net';
import { createSecureContext, type SecureContext } from 'node:tls';
import { DevsondeError, messageOf, systemCode } from '../../findings/error.ts';
import type { Observer } from '../capture/events.ts';
import { type Endpoint, endpointOf } from '../client/connection.ts';
import { proxyFor } from '../client/proxy-choice.ts';
import { hostAndPort } from '../exchange.ts';
import type { HttpFinding } from '../findings.ts';
import { isHttpUrl } from '../location.ts';
import { type Authority, createAuthority, type Leaf } from './authority.ts';
import { createRecorder, type Hub } from './hub.ts';
import { isLoopback, isOwnAddress, reachableAddress } from './own-address.ts';
import { type OnConnect, Relay } from './relay.ts';
import type { Mode } from './routing.ts';
import { type Environment, type TrustFiles, upstreamAuthorities, writeTrustFiles } from './trust.ts';
import { openTunnel } from './tunnel.ts';

export interface StartProxyOptions {
  observer: Observer;
  /** Gets what no exchange shows: tunnels that were not read, and why. */
  onFindings?: ((findings: HttpFinding[]) => void) | undefined;
  /** 127.0.0.1 by default. */
  host?: string | undefined;
  /** A free one by default. */
  port?: number | undefined;
  /** Makes it a reverse proxy for this URL. */
  target?: string | undefined;
  /** Decrypt CONNECT tunnels, with an authority that lasts as long as the proxy. */
  intercept?: boolean | undefined;
  /** PEM certificates to trust upstream, instead of the usual ones. */
  ca?: string | undefined;
  insecure?: boolean | undefined;
  captureLimit?: number | undefined;
  /** Where the user's own proxy and authorities are named. `process.env` by default. */
  env?: Environment | undefined;
}

export interface RunningProxy {
  url: string;
  /** Whether other machines can reach it. */
  exposed: boolean;
  /** The `host:port` of each proxy of the user's that traffic goes on to. */
  gateways: string[];
  /** The authority to trust, when intercepting. The file is removed on close. */
  certificatePath: string | undefined;
  /** `base`, with the variables that send a program through the proxy and make it trust the authority. */
  environment(base: Environment): Record<string, string | undefined>;
  /** Cuts the connections that are open. Their unfinished exchanges are handed on as aborted. */
  close: () => Promise<void>;
}

const MAX_LEAVES = 1000;
const PROXY_VARIABLE = /^(https?|all|no)_proxy$|^npm_config_(https?_|no)?proxy$/i;

function modeOf(target: string | undefined): Mode {
  if (target === undefined) return { kind: 'forward' };
  const text = target.includes('://') ? target : `http://${target}`;
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url && isHttpUrl(url) && !url.search && !url.username && !url.password) return { kind: 'reverse', target: url };
  throw new DevsondeError(
    'invalid-argument',
    'The target must be an http or https URL, with no query or credentials.',
    {
      hint: 'Write it like http://localhost:3000 or https://api.example.com/v2.',
    },
  );
}

async function listen(server: Server, host: string, port: number): Promise<AddressInfo> {
  try {
    await once(server.listen(port, host), 'listening');
    return server.address() as AddressInfo;
  } catch (cause) {
    const code = systemCode(cause);
    const reason = code === 'EADDRINUSE' ? 'the port is in use' : messageOf(cause);
    const aboutPort = code === 'EADDRINUSE' || code === 'EACCES';
    throw new DevsondeError('invalid-argument', `Cannot listen on ${hostAndPort(host, port)}: ${reason}.`, {
      hint: aboutPort ? 'Choose another port; 0 takes a free one.' : 'Choose an address of this machine.',
      cause,
    });
  }
}

async function namesSelf(bound: AddressInfo, { host, port }: Endpoint): Promise<boolean> {
  if (port !== bound.port) return false;
  const addresses = await lookup(host, { all: true }).catch(() => []);
  return addresses.some(({ address }) => isOwnAddress(bound, { address, port }));
}

/** The user's own proxies, but for one that is this proxy: a shell may already point at it. */
async function gatewaysOf(
  env: Environment,
  bound: AddressInfo,
): Promise<Pick<Hub, 'gatewayFor'> & { names: string[] }> {
  // curl ignores upper-case HTTP_PROXY, but Python, Go and Node obey it.
  const proxyEnv = { ...env, http_proxy: env.http_proxy ?? env.HTTP_PROXY };
  const names = new Map<string, string>();
  for (const protocol of ['http:', 'https:']) {
    const gateway = proxyFor(new URL(`${protocol}//any`), { proxyEnv, noProxy: '' });
    if (gateway && !(await namesSelf(bound, gateway))) names.set(protocol, hostAndPort(gateway.host, gateway.port));
  }
  return {
    names: [...new Set(names.values())],
    gatewayFor: (url) => (names.has(url.protocol) ? proxyFor(url, { proxyEnv }) : undefined),
  };
}

function leafCache(authority: Authority): (host: string) => Promise<Leaf> {
  const leaves = new Map<string, Promise<Leaf>>();
  return (host) => {
    if (leaves.size >= MAX_LEAVES) leaves.clear();
    if (!leaves.has(host)) leaves.set(host, authority.issue({ names: [...new Set([host.replace(/\.$/, ''), host])] }));
    return leaves.get(host)!;
  };
}

function childEnvironment(base: Environment, url: string, trust?: TrustFiles): Record<string, string | undefined> {
  // no_proxy goes too, so that exempt hosts are seen. The proxy still reaches them directly.
  const kept = Object.entries(base).filter(([name]) => !PROXY_VARIABLE.test(name));
  const proxies = { http_proxy: url, https_proxy: url, HTTP_PROXY: url, HTTPS_PROXY: url, NODE_USE_ENV_PROXY: '1' };
  return { ...Object.fromEntries(kept), ...proxies, ...trust?.variables(base) };
}

export async function startProxy(options: StartProxyOptions): Promise<RunningProxy> {
  const { observer, host = '127.0.0.1', port = 0, env = process.env, ca, insecure = false } = options;
  const mode = modeOf(options.target);
  if (ca !== undefined && !ca.includes('CERTIFICATE-----')) {
    throw new DevsondeError('invalid-input', 'The authority to trust upstream is not a PEM certificate.');
  }
  const authority = options.intercept && mode.kind === 'forward' ? await createAuthority('devsonde proxy') : undefined;
  const recorder = createRecorder(observer, options.captureLimit);
  const sockets = new Set<Socket>();
  const server = createServer({ allowHalfOpen: true, noDelay: true, pauseOnConnect: true });
  let trust: TrustFiles | undefined;
  let trusted: SecureContext | undefined;
  let closing: Promise<void> | undefined;

  function track(socket: Socket): void {
    sockets.add(socket);
    socket.on('error', () => socket.destroy()).on('close', () => sockets.delete(socket));
    if (closing) socket.destroy();
  }

  function close(): Promise<void> {
    return (closing ??= new Promise((resolve) => {
      server.close(() => resolve());
      for (const socket of sockets) socket.destroy();
      trust?.remove();
      recorder.finish();
    }));
  }

  async function prepare(bound: AddressInfo): Promise<Hub & { gateways: string[] }> {
    if (mode.kind === 'reverse' && (await namesSelf(bound, endpointOf(mode.target)))) {
      throw new DevsondeError('invalid-argument', `The target ${mode.target.host} is the proxy itself.`, {
        hint: 'Every request would loop. Give the proxy another port than the server.',
      });
    }
    const { names, gatewayFor } = await gatewaysOf(env, bound);
    trust = authority && writeTrustFiles(authority.ca);
    return {
      recorder,
      bound,
      gateways: names,
      gatewayFor,
      track,
      trusted: () => (trusted ??= createSecureContext({ ca: ca ?? upstreamAuthorities(env) })),
      insecure,
      leafFor: authority && leafCache(authority),
      addFinding: (finding) => (closing ? undefined : options.onFindings?.([finding])),
    };
  }

  const ready = listen(server, host, port).then(prepare);
  server.on('connection', (socket) => {
    track(socket);
    const client = { socket, tcp: socket };
    ready.then(
      (hub) => {
        const onConnect: OnConnect = (destination, head) => openTunnel({ hub, client, destination, head });
        new Relay(hub, client, mode, mode.kind === 'forward' ? onConnect : undefined).start();
      },
      () => socket.destroy(),
    );
  });
  const { bound, gateways } = await ready.catch(async (error: unknown) => {
    await close();
    throw error;
  });
  const url = `http://${hostAndPort(reachableAddress(bound.address), bound.port)}`;
  return {
    url,
    exposed: !isLoopback(bound.address),
    gateways,
    certificatePath: trust?.certificatePath,
    environment: (base) => childEnvironment(base, url, trust),
    close,
  };
}
