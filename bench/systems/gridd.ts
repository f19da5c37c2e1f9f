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

export function griddSession(client: Client): Session {
  return {
    query: async (sql) => (await client.query(sql, [], { rowMode: 'array' })).rows,
    async createSensorTable(name: string): Promise<void> {
      await client.query(`CREATE TABLE ${name} (${RAW_SENSOR_COLUMNS}) PARTITION BY COLUMN (house_id) PERSISTENT`);
    },
    async insertReadings(table: string, rows: readonly number[][]): Promise<void> {
      await client.batch(`INSERT INTO ${table} VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)`, rows);
    },
    async settle(): Promise<void> {},
    async prepare(sql: string): Promise<Statement> {
      const statement = await client.prepare(sql);
      return async (params) => (await statement.query(params, { rowMode: 'array' })).rows;
    },
    close: () => client.close(),
  };
}
