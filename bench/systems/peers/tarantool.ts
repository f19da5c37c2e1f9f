import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ensureDebianPackage } from '../../../tools/services/debian-package.js';
import { LOOPBACK } from '../../../tools/services/free-port.js';
import { startLoopbackServer } from '../../../tools/services/loopback-server.js';
import { type KeyStore, type KeyStoreOptions, VALUE_PREFIX } from '../key-store.js';
import { type TarantoolBody, TarantoolClient } from './tarantool-client.js';

const PROGRAM = '/usr/bin/tarantool';

/** It listens only once the guest has its rights. */
function startScript(port: number, isDurable: boolean): string {
  return `
    box.cfg { memtx_memory = 4 * 2^30, wal_mode = '${isDurable ? 'fsync' : 'none'}', checkpoint_interval = 0,
              net_msg_max = 4096, readahead = 2^20, log = 'log' }
    box.schema.user.grant('guest', 'super')
    box.cfg { listen = '${LOOPBACK}:${port}' }`;
}

/** Tarantool's in-memory engine, through prepared SQL. */
export async function startTarantool({ rows, isDurable }: KeyStoreOptions): Promise<KeyStore> {
  ensureDebianPackage('tarantool', PROGRAM);
  const { port, pid, stop } = await startLoopbackServer('Tarantool', (dir, free) => {
    writeFileSync(join(dir, 'start.lua'), startScript(free, isDurable));
    return [PROGRAM, 'start.lua'];
  });
  const client = await TarantoolClient.connect(port);
  await client.evaluate(`
    assert(box.execute('CREATE TABLE kv (k INTEGER PRIMARY KEY, v VARCHAR(64))'))
    for first = 0, ${rows - 1}, 10000 do
      box.begin()
      for k = first, math.min(first + 9999, ${rows - 1}) do box.space.KV:insert { k, '${VALUE_PREFIX}' .. k } end
      box.commit()
    end`);
  const select = await client.prepare('SELECT v FROM kv WHERE k = ?');
  const replace = await client.prepare('REPLACE INTO kv VALUES (?, ?)');
  return {
    name: 'Tarantool',
    pid,
    read: (key) => select([key]),
    valueIn: (answer) => TarantoolClient.rowsOf(answer as TarantoolBody)[0][0],
    write: (key, value) => replace([key, value]),
    stop(): Promise<void> {
      client.close();
      return stop();
    },
  };
}
