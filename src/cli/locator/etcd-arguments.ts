import { join } from 'node:path';
import { isLoopback } from '../../net/loopback.js';
import { type Address, formatAddress } from '../address.js';
import { GROUP_PORT_OFFSET, type LocatorPlan } from './locator-plan.js';

/** Flags that etcd 3.4, 3.5 and 3.6 all take. */
export function etcdArguments(dir: string, { host, port, boundIp, group, tls }: LocatorPlan): string[] {
  const url = (address: Address): string => `${tls ? 'https' : 'http'}://${formatAddress(address)}`;
  const groupUrl = (address: Address): string => url({ ...address, port: address.port + GROUP_PORT_OFFSET });
  const nameOf = (address: Address): string => `locator-${address.host}-${address.port}`;
  const self = { host, port };
  // etcd insists on a port for its peers even when it has none.
  const unused = url({ host: '127.0.0.1', port: 0 });
  const flags: Record<string, string | number | boolean> = {
    'data-dir': join(dir, 'etcd'),
    'listen-client-urls': url({ host: boundIp, port }),
    'advertise-client-urls': url(self),
    ...(group.length === 0
      ? {
          name: 'locator',
          'listen-peer-urls': unused,
          'initial-advertise-peer-urls': unused,
          'initial-cluster': `locator=${unused}`,
        }
      : {
          name: nameOf(self),
          'listen-peer-urls': groupUrl({ host: boundIp, port }),
          'initial-advertise-peer-urls': groupUrl(self),
          'initial-cluster': group.map((address) => `${nameOf(address)}=${groupUrl(address)}`).join(','),
        }),
    // Otherwise etcd keeps every old value until its quota is full, and then refuses writes.
    'auto-compaction-mode': 'periodic',
    'auto-compaction-retention': '5m',
    // This bounds the log that it holds in memory.
    'snapshot-count': 10_000,
    // A locator that comes back does not unseat the leader.
    'pre-vote': true,
    logger: 'zap',
    'log-level': 'warn',
    // By default etcd lets the pages of any site read it. No site has this name.
    cors: 'https://none.invalid:443',
    ...(isLoopback(boundIp) && { 'host-whitelist': `localhost,${boundIp},${host}` }),
  };
  for (const side of tls ? ['', 'peer-'] : []) {
    flags[`${side}cert-file`] = `${tls?.certFile}`;
    flags[`${side}key-file`] = `${tls?.keyFile}`;
    flags[`${side}trusted-ca-file`] = `${tls?.caFile}`;
    flags[`${side}client-cert-auth`] = true;
  }
  return Object.entries(flags).map(([name, value]) => `--${name}=${value}`);
}
