import { Redis } from 'ioredis';
import { createClient } from 'redis';
import { ensureDebianPackage } from '../../../tools/services/debian-package.js';
import { LOOPBACK } from '../../../tools/services/free-port.js';
import { startLoopbackServer } from '../../../tools/services/loopback-server.js';
import { type KeyStore, type KeyStoreOptions, VALUE_PREFIX } from '../key-store.js';

const PROGRAM = '/usr/bin/redis-server';
const FILL = "for k = tonumber(ARGV[1]), tonumber(ARGV[2]) do redis.call('SET', k, ARGV[3] .. k) end";
const FILL_STEP = 100_000;

/** One Redis server, through each of the two common Node clients. Stopping the last stops the server. */
export async function startRedis({ rows, isDurable }: KeyStoreOptions): Promise<KeyStore[]> {
  ensureDebianPackage('redis-server', PROGRAM);
  const { port, pid, stop } = await startLoopbackServer('Redis', (_, free) => [
    ...[PROGRAM, '--bind', LOOPBACK, '--port', String(free), '--save', '', '--auto-aof-rewrite-percentage', '0'],
    ...['--appendonly', isDurable ? 'yes' : 'no', '--appendfsync', 'always'],
  ]);
  const ioredis = new Redis({ host: LOOPBACK, port, enableAutoPipelining: true });
  // A timer for each command, which is the default, would cost this client much of its speed.
  const redis = await createClient({ socket: { host: LOOPBACK, port }, commandOptions: { timeout: 0 } }).connect();
  for (let first = 0; first < rows; first += FILL_STEP) {
    await ioredis.eval(FILL, 0, first, Math.min(rows, first + FILL_STEP) - 1, VALUE_PREFIX);
  }
  const valueIn = (answer: unknown): unknown => answer;
  return [
    {
      name: 'Redis (ioredis)',
      pid,
      valueIn,
      read: (key) => ioredis.get(String(key)),
      write: (key, value) => ioredis.set(String(key), value),
      stop: async () => ioredis.disconnect(),
    },
    {
      name: 'Redis (redis)',
      pid,
      valueIn,
      read: (key) => redis.get(String(key)),
      write: (key, value) => redis.set(String(key), value),
      stop: () => redis.close().then(stop),
    },
  ];
}
