import type { HelloBody, SettingList } from '../../protocol/replies.js';
import {
  CLUSTER_FEATURE,
  DEFAULT_PORT,
  HELLO,
  PROTOCOL_VERSION,
  SETTINGS_FEATURE,
  SUBPROTOCOL,
} from '../../protocol/requests.js';
import type { ConnectOptions } from '../connect-options.js';
import { ConnectionError, GriddError } from '../errors.js';
import { wholeNumber } from '../whole-number.js';
import { Call } from './call.js';
import { Channel } from './channel.js';
import { ScramLogin } from './scram-login.js';
import { webSocketClass } from './web-socket.js';

/** Connects and says HELLO. `restored` is what SET had changed on an earlier connection. */
export async function openChannel(
  options: ConnectOptions,
  restored: SettingList,
  signal: AbortSignal | undefined,
): Promise<Channel> {
  const { host = '127.0.0.1', port = DEFAULT_PORT, tls = false } = options;
  const timeoutMs = wholeNumber('connectTimeoutMs', options.connectTimeoutMs ?? 10_000, 1);
  const bareHost = host.replace(/^\[(.*)\]$/, '$1');
  const address = bareHost.includes(':') ? `[${bareHost}]:${port}` : `${bareHost}:${port}`;

  let channel: Channel | undefined;
  let timer: ReturnType<typeof setTimeout> | undefined;
  const giveUp = (): void => channel?.abort('the attempt was cancelled');
  signal?.addEventListener('abort', giveUp);
  try {
    if (!/^[\w.:-]+$/.test(bareHost)) throw new Error('that is not a host name');
    if (!/^\d{1,5}$/.test(String(port))) throw new Error('that is not a port');
    const WebSocket = await webSocketClass(typeof tls === 'object' ? tls : {});
    if (signal?.aborted) throw new Error('the attempt was cancelled');
    channel = new Channel(new WebSocket(`${tls ? 'wss' : 'ws'}://${address}/`, SUBPROTOCOL), { host, port });
    timer = setTimeout(() => channel?.abort(`no answer within ${timeoutMs} ms`), timeoutMs);
    channel.settings = restored;
    await channel.opened;
    channel.serverVersion = (await logIn(channel, helloFields(options, restored), options.password)).serverVersion;
    return channel;
  } catch (cause) {
    channel?.abort('the greeting failed');
    const code = cause instanceof GriddError && cause.code !== '08006' ? cause.code : '08001';
    const message = `cannot connect to ${address}: ${(cause as Error).message}`;
    throw new ConnectionError(signal?.aborted ? '57014' : code, message, { cause });
  } finally {
    clearTimeout(timer);
    signal?.removeEventListener('abort', giveUp);
  }
}

/** A server that has no users yet lets the first HELLO in. Any other answers it with a challenge. */
async function logIn(channel: Channel, fields: Map<string, unknown>, password: string | undefined): Promise<HelloBody> {
  const hello = (scram: string | undefined): Promise<HelloBody> =>
    new Call<HelloBody>([HELLO, 0, scram === undefined ? fields : new Map(fields).set('scram', scram)]).sendThrough(
      channel,
    );
  if (!password) return hello(undefined);
  const login = new ScramLogin(password);
  const first = await hello(login.clientFirst);
  if (first.scram === undefined) return first;
  const last = await hello(await login.clientFinal(first.scram));
  login.checkServer(last.scram);
  return last;
}

function helloFields(options: ConnectOptions, restored: SettingList): Map<string, unknown> {
  const { user, database, dialect, isolation, routing, servers } = options;
  const reconnect = options.reconnect ?? Boolean(servers?.length);
  const staysWithOne = routing === false && options.reconnect === false;
  const settings = new Map(Object.entries(options.settings ?? {}).map(([name, value]) => [name, String(value)]));
  if (isolation !== undefined) settings.set('default_transaction_isolation', isolation);
  const fields = {
    version: PROTOCOL_VERSION,
    features: [...(reconnect ? [SETTINGS_FEATURE] : []), ...(staysWithOne ? [] : [CLUSTER_FEATURE])],
    user,
    database,
    dialect,
    settings,
    restore: new Map(restored),
  };
  return new Map(Object.entries(fields).filter(([, value]) => value !== undefined));
}
