import type { ConnectOptions } from '../connect-options.js';
import { wholeNumber } from '../whole-number.js';
import type { Link } from './link.js';
import { Servers } from './servers.js';

/** Each address is tried only once for the first connection, so that a wrong one is reported at once. */
export async function openLink(
  options: ConnectOptions,
  signal: AbortSignal | undefined,
  servers = new Servers(options),
): Promise<Link> {
  const timeoutMs = wholeNumber('reconnectTimeoutMs', options.reconnectTimeoutMs ?? 10_000, 1);
  const channel = await servers.openAny([], signal);
  if (channel.map !== null) {
    const { ClusterLink } = await import('../cluster/cluster-link.js');
    return new ClusterLink(channel, servers, options, timeoutMs);
  }
  if (!(options.reconnect ?? Boolean(options.servers?.length))) return channel;
  const { ReconnectingLink } = await import('./reconnecting-link.js');
  return new ReconnectingLink(channel, servers, timeoutMs);
}
