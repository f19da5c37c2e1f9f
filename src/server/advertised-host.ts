import { isIP } from 'node:net';
import { networkInterfaces } from 'node:os';
import { StartupError } from './startup-error.js';

const WILDCARDS = ['0.0.0.0', '::'];

/** A host as `listen` and `connect` take it. */
export function plainHost(host: string): string {
  return host === 'localhost' ? '127.0.0.1' : host.replace(/[[\]]/g, '');
}

/** Where others reach something that is bound to `boundHost`. Throws `StartupError` if that would be a guess. */
export function advertisedHost(boundHost: string, given: string | undefined): string {
  if (given !== undefined) {
    const host = plainHost(given.toLowerCase());
    if (!WILDCARDS.includes(host) && (isIP(host) || /^[\w.-]+$/.test(host))) return host;
    throw new StartupError(`cannot advertise "${given}": give one address or name of this machine, without a port`);
  }
  if (!WILDCARDS.includes(boundHost)) return boundHost;
  const addresses = Object.values(networkInterfaces()).flatMap((found = []) => found);
  const outward = addresses.filter(({ family, internal }) => family === 'IPv4' && !internal);
  if (outward.length === 1) return outward[0].address;
  throw new StartupError(`others cannot connect to ${boundHost}: give this machine's address as --advertise-address`);
}
