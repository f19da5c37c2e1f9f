import { lookup } from 'node:dns/promises';
import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';
import { isLoopback } from '../../net/loopback.js';
import { advertisedHost, plainHost } from '../../server/advertised-host.js';
import { parseLocators } from '../../server/locator-address.js';
import { systemErrorText } from '../../server/system-error-text.js';
import { tlsSettings } from '../../server/tls-settings.js';
import { type Address, formatAddress } from '../address.js';
import { CommandError } from '../command-error.js';

/** The locators of a group speak to each other this far above their own ports, so that one list names both. */
export const GROUP_PORT_OFFSET = 100;
const GROUP_SIZES = [1, 3, 5];

export interface LocatorFlags {
  readonly dir: string;
  readonly peerDiscoveryPort: number;
  readonly bindAddress: string;
  readonly peerDiscoveryAddress?: string;
  readonly advertiseAddress?: string;
  readonly locators?: string;
  readonly tlsCert?: string;
  readonly tlsKey?: string;
  readonly tlsCa?: string;
  readonly trustedNetwork?: boolean;
  readonly etcd?: string;
  readonly foreground?: boolean;
}

/** How a locator runs. `host` and `port` are where others reach it. */
export interface LocatorPlan extends Address {
  readonly boundIp: string;
  /** Every locator of its group, itself too, in a fixed order. Empty if it runs alone. */
  readonly group: readonly Address[];
  readonly tls: { readonly certFile: string; readonly keyFile: string; readonly caFile: string } | undefined;
}

/** Checks the flags, and that the ports are free. Throws `CommandError` or `StartupError`. */
export async function planLocator(flags: LocatorFlags): Promise<LocatorPlan> {
  const bound = plainHost((flags.peerDiscoveryAddress ?? flags.bindAddress).toLowerCase());
  const tls = tlsOf(flags);
  if (!isLoopback(bound) && tls === undefined && !flags.trustedNetwork) {
    throw new CommandError(
      `whoever reaches a locator controls its clusters. To listen on ${bound}, give --tls-cert, --tls-key and ` +
        '--tls-ca, or --trusted-network if only members can reach it',
    );
  }
  const host = advertisedHost(bound, flags.advertiseAddress);
  const group = groupOf({ host, port: flags.peerDiscoveryPort }, flags.locators ?? '');
  const { address: boundIp, port } = await tryListening(bound, flags.peerDiscoveryPort);
  if (group.length > 0) await tryListening(boundIp, port + GROUP_PORT_OFFSET);
  return { host, port, boundIp, group, tls };
}

/** Gives the address that listening took. Otherwise, another etcd on the port could be mistaken for the new one. */
export async function tryListening(host: string, port: number): Promise<AddressInfo> {
  const probe = createServer();
  try {
    await once(probe.listen(port, (await lookup(host)).address), 'listening');
  } catch (error) {
    throw new CommandError(`cannot listen on ${host} port ${port}: ${systemErrorText(error)}`);
  }
  const address = probe.address() as AddressInfo;
  await once(probe.close(), 'close');
  return address;
}

function tlsOf({ tlsCert: certFile, tlsKey: keyFile, tlsCa: caFile }: LocatorFlags): LocatorPlan['tls'] {
  if (!certFile && !keyFile && !caFile) return undefined;
  if (!certFile || !keyFile || !caFile)
    throw new CommandError('a locator needs all of --tls-cert, --tls-key and --tls-ca');
  tlsSettings({ certFile, keyFile, caFile });
  return { certFile, keyFile, caFile };
}

function groupOf(self: Address, locators: string): Address[] {
  const all = [self, ...parseLocators(locators)].map(({ host, port }) => ({ host, port }));
  const byName = new Map(all.map((address) => [formatAddress(address), address]));
  const names = [...byName.keys()].sort();
  if (!GROUP_SIZES.includes(names.length)) {
    throw new CommandError(
      `locators run alone, as three or as five, but these are ${names.length}: ${names.join(', ')}. If this one is ` +
        'in the list under another name, give that as --advertise-address',
    );
  }
  if (names.length === 1) return [];
  const highest = 65_535 - GROUP_PORT_OFFSET;
  if (all.some(({ port }) => port === 0 || port > highest)) {
    throw new CommandError(`the locators of a group need ports from 1 to ${highest}`);
  }
  return names.map((name) => byName.get(name) as Address);
}
