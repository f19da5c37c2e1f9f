import type { ConnectOptions } from '../connect-options.js';
import { wholeNumber } from '../whole-number.js';
import type { Link } from './link.js';
import { openChannel } from './open-channel.js';

/** The first connection is tried only once, so that a wrong address is reported at once. */
export async function openLink(options: ConnectOptions, signal: AbortSignal | undefined): Promise<Link> {
  const timeoutMs = wholeNumber('reconnectTimeoutMs', options.reconnectTimeoutMs ?? 10_000, 1);
  const reconnecting = options.reconnect ? await import('./reconnecting-link.js') : undefined;
  const channel = await openChannel(options, [], signal);
  return reconnecting ? new reconnecting.ReconnectingLink(channel, options, timeoutMs) : channel;
}
