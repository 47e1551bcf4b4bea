// Recognises the proxy's own address. Addresses are compared, since no list of its names could be complete.
import { type AddressInfo, isIPv4 } from 'node:net';
import { networkInterfaces } from 'node:os';
import type { Address } from '../exchange.ts';

function unmapped(address: string): string {
  return address.replace(/^::ffff:(?=\d+\.)/i, '');
}

export function isLoopback(address: string): boolean {
  return address === '::1' || unmapped(address).startsWith('127.');
}

/** The address that a connection to `address` arrives at. */
export function reachableAddress(address: string): string {
  return address === '0.0.0.0' ? '127.0.0.1' : address === '::' ? '::1' : unmapped(address);
}

export function isOwnAddress(bound: AddressInfo, { address: given, port }: Address): boolean {
  if (port !== bound.port) return false;
  const address = reachableAddress(given);
  const everywhere = bound.address === '::' || (bound.address === '0.0.0.0' && isIPv4(address));
  if (!everywhere) return address === unmapped(bound.address);
  const interfaces = Object.values(networkInterfaces()).flat();
  return isLoopback(address) || interfaces.some((each) => each?.address === address);
}
