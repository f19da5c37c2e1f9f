import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { type Client, connect } from 'gridd/client';
import { RAW_SENSOR_COLUMNS } from '../../examples/sensor-load/raw-sensor.mjs';
import { startGridProcess } from './grid-process.js';
import type { Session, SqlSystem, Statement } from './sql-system.js';

/** The listener's module stays beside the benchmark's source. */
export const CLASSPATH = fileURLToPath(new URL('../../../bench/listeners', import.meta.url));

/** gridd through its own driver. With `persistTables`, for clients that cannot write PERSISTENT. */
export async function startGriddSystem(persistTables: boolean): Promise<SqlSystem> {
  const { port, pid, stop } = await startGridProcess({ classpath: CLASSPATH, persistTables });
  return { name: 'gridd', port, pid, connect: async () => griddSession(await connect({ port })), stop };
}

/** Resolves once the data files have all that the logs had, so that this work falls in no other system's turn. */
export async function checkpointed(client: Client): Promise<void> {
  while ((await client.query('SELECT 1 FROM sys.diskstores WHERE log_bytes > 0')).rows.length > 0) await sleep(20);
}

export function griddSession(client: Client): Session {
  return {
    query: async (sql) => (await client.query(sql, [], { rowMode: 'array' })).rows,
    async createSensorTable(name: string): Promise<void> {
      await client.query(`CREATE TABLE ${name} (${RAW_SENSOR_COLUMNS}) PARTITION BY COLUMN (house_id) PERSISTENT`);
    },
    async insertReadings(table: string, rows: readonly number[][]): Promise<void> {
      await client.batch(`INSERT INTO ${table} VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)`, rows);
    },
    settle: () => checkpointed(client),
    async prepare(sql: string): Promise<Statement> {
      const statement = await client.prepare(sql);
      return async (params) => (await statement.query(params, { rowMode: 'array' })).rows;
    },
    close: () => client.close(),
  };
}
