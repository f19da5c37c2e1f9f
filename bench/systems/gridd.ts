import { type Client, connect } from 'gridd/client';
import { RAW_SENSOR_COLUMNS } from '../../examples/sensor-load/raw-sensor.mjs';
import { startGridProcess } from './grid-process.js';
import type { Session, Statement, System } from './system.js';

/** gridd through its own driver, with PERSISTENT tables. */
export async function startGriddSystem(): Promise<System> {
  const { port, stop } = await startGridProcess();
  return { name: 'gridd', connect: async () => griddSession(await connect({ host: '127.0.0.1', port })), stop };
}

export function griddSession(client: Client): Session {
  return {
    async createSensorTable(name: string): Promise<void> {
      await client.query(`DROP TABLE IF EXISTS ${name}`);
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
