import type { HelloBody } from '../protocol/replies.js';
import { DEFAULT_PORT, HELLO, PROTOCOL_VERSION, SUBPROTOCOL } from '../protocol/requests.js';
import type { Client, ConnectOptions } from './api.js';
import { ConnectionError, GriddError } from './errors.js';
import { SocketClient } from './socket-client.js';
import { Call } from './wire/call.js';
import { Channel } from './wire/channel.js';
import { webSocketClass } from './wire/web-socket.js';

/**
 * Opens a connection. Rejects with a `ConnectionError` if it cannot.
 *
 * @example
 * import { connect } from 'gridd/client';
 *
 * const client = await connect({ host: '127.0.0.1', port: 1527 });
 * console.log((await client.query('SELECT 1 + 1 AS two')).rows); // [{ two: 2 }]
 * await client.close();
 */
export async function connect(options: ConnectOptions = {}): Promise<Client> {
  const { host = '127.0.0.1', port = DEFAULT_PORT, user, database } = options;
  const { connectTimeoutMs = 10_000, idleTransactionWaitMs = 10_000 } = options;
  const bareHost = host.replace(/^\[(.*)\]$/, '$1');
  const address = bareHost.includes(':') ? `[${bareHost}]:${port}` : `${bareHost}:${port}`;
  const fields = new Map<string, unknown>([['version', PROTOCOL_VERSION]]);
  if (user !== undefined) fields.set('user', user);
  if (database !== undefined) fields.set('database', database);

  let timer: ReturnType<typeof setTimeout> | undefined;
  let channel: Channel | undefined;
  try {
    if (!/^[\w.:-]+$/.test(bareHost)) throw new Error('that is not a host name');
    const WebSocket = await webSocketClass();
    const opening = new Channel(new WebSocket(`ws://${address}/`, SUBPROTOCOL));
    channel = opening;
    timer = setTimeout(() => opening.abort(`no answer within ${connectTimeoutMs} ms`), connectTimeoutMs);
    await opening.opened;
    const hello = await new Call<HelloBody>([HELLO, 0, fields]).sendThrough(opening);
    return new SocketClient(opening, hello.serverVersion, idleTransactionWaitMs);
  } catch (cause) {
    channel?.abort('the greeting failed');
    const code = cause instanceof GriddError && cause.code !== '08006' ? cause.code : '08001';
    throw new ConnectionError(code, `cannot connect to ${address}: ${(cause as Error).message}`, { cause });
  } finally {
    clearTimeout(timer);
  }
}
