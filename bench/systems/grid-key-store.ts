import { connect, type QueryResult } from 'gridd/client';
import { startGridProcess } from './grid-process.js';
import { checkpointed } from './gridd.js';
import { type KeyStore, type KeyStoreOptions, VALUE_PREFIX } from './key-store.js';
import type { Server } from './servers.js';

const AS_ARRAYS = { rowMode: 'array' } as const;

/** The native driver, to gridd or to the server that only replies. */
export async function nativeKeyStore({ name, port, pid, stop }: Server): Promise<KeyStore> {
  const client = await connect({ port });
  return {
    name,
    pid,
    read: (key) => client.query('SELECT v FROM kv WHERE k = ?', [key], AS_ARRAYS),
    valueIn: (answer) => (answer as QueryResult<unknown[]>).rows[0][0],
    write: (key, value) => client.query('PUT INTO kv VALUES (?, ?)', [key, value]),
    stop: () => client.close().then(stop),
  };
}

export async function startGridKeyStore({ rows, isDurable }: KeyStoreOptions): Promise<KeyStore> {
  const server = await startGridProcess();
  const client = await connect({ port: server.port });
  await client.query(`CREATE TABLE kv (k INTEGER PRIMARY KEY, v VARCHAR(64)) ${isDurable ? 'PERSISTENT' : ''}`);
  await client.query(`INSERT INTO kv SELECT n, '${VALUE_PREFIX}' || n FROM generate_series(0, ${rows - 1}) AS n`);
  await checkpointed(client);
  const store = await nativeKeyStore({ name: 'gridd', ...server });
  return { ...store, settle: () => checkpointed(client), stop: () => client.close().then(store.stop) };
}
