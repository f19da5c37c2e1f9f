import { Redis } from 'ioredis';
import { createClient } from 'redis';
import { ensureDebianPackage } from '../../../tools/services/debian-package.js';
import { LOOPBACK } from '../../../tools/services/free-port.js';
import { startLoopbackServer } from '../../../tools/services/loopback-server.js';
import { type KeyStore, type KeyStoreOptions, VALUE_PREFIX } from '../key-store.js';

const PROGRAM = '/usr/bin/redis-server';
const FILL = "for k = tonumber(ARGV[1]), tonumber(ARGV[2]) do redis.call('SET', k, ARGV[3] .. k) end";
const FILL_STEP = 100_000;

interface Commands {
  get(key: string): Promise<unknown>;
  set(key: string, value: string): Promise<unknown>;
}

/** The `redis` package is the faster of Node's two common clients. With `withIoredis`, the other is measured too. */
export async function startRedis({ rows, isDurable }: KeyStoreOptions, withIoredis: boolean): Promise<KeyStore[]> {
  ensureDebianPackage('redis-server', PROGRAM);
  const { port, pid, stop } = await startLoopbackServer('Redis', (_, free) => [
    ...[PROGRAM, '--bind', LOOPBACK, '--port', String(free), '--save', '', '--auto-aof-rewrite-percentage', '0'],
    ...['--appendonly', isDurable ? 'yes' : 'no', '--appendfsync', 'always'],
  ]);
  // A timer for each command would cost this client some of its speed.
  const redis = await createClient({ socket: { host: LOOPBACK, port }, commandOptions: { timeout: 0 } }).connect();
  for (let first = 0; first < rows; first += FILL_STEP) {
    await redis.eval(FILL, { arguments: [first, Math.min(rows, first + FILL_STEP) - 1, VALUE_PREFIX].map(String) });
  }
  const through = (name: string, client: Commands, end: () => Promise<void>): KeyStore => ({
    name,
    pid,
    valueIn: (answer) => answer,
    read: (key) => client.get(String(key)),
    write: (key, value) => client.set(String(key), value),
    stop: end,
  });
  // Stores are stopped in order, and this one takes the server with it.
  const last = through('Redis', redis, () => redis.close().then(stop));
  if (!withIoredis) return [last];
  const ioredis = new Redis({ host: LOOPBACK, port, enableAutoPipelining: true });
  return [through('Redis (ioredis)', ioredis, async () => ioredis.disconnect()), last];
}
