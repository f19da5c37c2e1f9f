import type { Client } from './client-api.js';
import type { ConnectOptions } from './connect-options.js';
import { optionsOf } from './connection-string.js';
import { SocketClient } from './socket-client.js';
import { openLink } from './wire/open-link.js';
import { Servers } from './wire/servers.js';

/**
 * Opens a connection, given options or a connection string. Rejects with a `ConnectionError` if it cannot.
 * `more` overrides the target's options, and its `signal` gives up the attempt.
 *
 * @example
 * import { connect } from 'gridd/client';
 *
 * const client = await connect('server=localhost:1527');
 * console.log((await client.query('SELECT 1 + 1 AS two')).rows); // [{ two: 2 }]
 * await client.close();
 */
export async function connect(
  target: string | ConnectOptions = {},
  more?: ConnectOptions & { readonly signal?: AbortSignal },
): Promise<Client> {
  const options = optionsOf<ConnectOptions>(target, more);
  const servers = new Servers(options);
  return new SocketClient(await openLink(options, more?.signal, servers), options, servers);
}
