// Whether the project's package manager refuses an unmet peer, or only warns.
import type { Severity } from '../../../findings/finding.ts';
import { type Edge, type Graph, isPeer, type Package } from '../graph.ts';

export interface PeerVerdict {
  severity: Severity;
  consequence: string;
}

/** Those who bring a package in by a regular dependency, directly or by way of other peers. */
function hostsOf(dependent: Package): Package[] {
  const peerSet = new Set([dependent]);
  const hosts: Package[] = [];
  for (const member of peerSet) {
    if (member.manifest) hosts.push(member);
    for (const edge of member.edgesIn) {
      if (isPeer(edge)) peerSet.add(edge.from);
      else if (edge.kind !== 'workspace') hosts.push(edge.from);
    }
  }
  return hosts;
}

/** npm gives way, with a warning, when the clash lies inside a third-party package that the user cannot edit. */
function npmGivesWay({ from, name, to, fault }: Edge): boolean {
  if (fault !== 'invalid') return false;
  const holdsIt = (host: Package): boolean =>
    host.edgesOut.get(name)?.to === to ||
    [...host.edgesOut.values()].some((edge) => {
      const peer = edge.to?.edgesOut.get(name);
      return peer !== undefined && isPeer(peer) && peer.to === to && !peer.fault;
    });
  return hostsOf(from).every((host) => !host.manifest && holdsIt(host));
}

export function peerVerdict({ project: { npmrc } }: Graph, edges: readonly Edge[]): PeerVerdict {
  const lenient = ['legacy-peer-deps', 'force'].find((flag) => npmrc.get(flag));
  if (lenient) return { severity: 'warning', consequence: `npm lets this pass only because .npmrc sets ${lenient}.` };
  if (!npmrc.get('strict-peer-deps') && edges.every(npmGivesWay)) {
    return { severity: 'warning', consequence: 'npm warns and installs it anyway, and `npm ls` fails.' };
  }
  return { severity: 'error', consequence: '`npm ci` refuses this unless it is given --legacy-peer-deps.' };
}
