// Where a request goes, and the few bytes of its head that must change on the way.
import { endpointOf } from '../client/connection.ts';
import { type HttpRequest, headersNamed, hostAndPort } from '../exchange.ts';
import type { Hub } from './hub.ts';
import type { Destination, Route } from './upstream.ts';

export type Mode =
  | { kind: 'forward' }
  | { kind: 'reverse'; target: URL }
  /** Inside a CONNECT tunnel, where nothing is changed. */
  | { kind: 'tunnel'; destination: Destination };

export interface Routed {
  route: Route;
  /** Requests with the same origin may share a connection. */
  origin: string;
  head: Buffer;
}

// The path is cut out as text, because URL would normalise it.
const ABSOLUTE_FORM = /^(https?:\/\/[^/?#\\]+)([/?].*)?$/is;

export function originOf({ host, port, secure }: Destination): URL {
  return new URL(`${secure ? 'https' : 'http'}://${hostAndPort(host, port)}`);
}

/** The `host:port` of a CONNECT request. */
export function parseAuthority(target: string): Destination | undefined {
  const url = `http://${target}`;
  return /^[^/?#@\\]+:\d+$/.test(target) && URL.canParse(url) ? endpointOf(new URL(url)) : undefined;
}

function withoutFields(head: string, names: string): string {
  return head.replace(new RegExp(`\\n(?:${names})[ \\t]*:[^\\n]*(?:\\n[ \\t][^\\n]*)*`, 'gi'), '');
}

function withField(head: string, field: string): string {
  return head.replace(/\S[^\n]*\n/, (line) => `${line}${field}\r\n`);
}

/** Undefined when the request does not say where it should go. */
export function routeRequest(hub: Hub, mode: Mode, request: HttpRequest, head: Buffer): Routed | undefined {
  const { method, target } = request;
  if (mode.kind === 'tunnel') {
    const url = originOf(mode.destination);
    const intent = { method, url: url.origin + (target.startsWith('/') ? target : '') };
    return { route: { destination: mode.destination, gateway: hub.gatewayFor(url), intent }, origin: url.origin, head };
  }

  const [, named, rest = ''] = ABSOLUTE_FORM.exec(target) ?? [];
  const url = mode.kind === 'reverse' ? mode.target : named && URL.canParse(named) ? new URL(named) : undefined;
  if (!url || !method || !target || method === 'CONNECT') return undefined;
  const asked = named ? rest.replace(/^\/?/, '/') : target;
  const path = asked.startsWith('/') ? url.pathname.replace(/\/$/, '') + asked : asked;
  const destination = endpointOf(url);
  const gateway = hub.gatewayFor(url);
  const upgrades = headersNamed(request.headers, 'upgrade').length > 0;
  const absolute = gateway !== undefined && !destination.secure && !upgrades;

  let text = withoutFields(head.toString('latin1'), 'proxy-connection|proxy-authorization');
  const at = text.indexOf(target, text.indexOf(method) + method.length);
  text = text.slice(0, at) + (absolute ? url.origin : '') + path + text.slice(at + target.length);
  if (absolute && gateway.authorization) text = withField(text, `Proxy-Authorization: ${gateway.authorization}`);
  if (headersNamed(request.headers, 'host').length === 0) text = withField(text, `Host: ${url.host}`);
  else if (mode.kind === 'reverse') text = text.replace(/(?<=\nhost[ \t]*:)[^\r\n]*/gi, () => ` ${url.host}`);
  return {
    route: { destination, gateway, absolute, intent: { method, url: url.origin + path } },
    origin: `${absolute ? 'via ' : ''}${url.origin}`,
    head: Buffer.from(text, 'latin1'),
  };
}
