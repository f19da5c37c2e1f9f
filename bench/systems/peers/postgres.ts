import pg from 'pg';
import { RAW_SENSOR_COLUMNS } from '../../../examples/sensor-load/raw-sensor.mjs';
import { startPostgres } from '../../../tools/services/postgres.js';
import type { Session, SqlSystem, Statement } from '../sql-system.js';

/** Every table fits in the buffers, and no checkpoint falls inside a run. Commits stay durable, as by default. */
const SETTINGS = {
  shared_buffers: '4GB',
  work_mem: '256MB',
  maintenance_work_mem: '512MB',
  wal_buffers: '64MB',
  max_wal_size: '8GB',
  checkpoint_timeout: '1h',
  random_page_cost: 1.1,
};
const COLUMN_TYPES = ['int8', 'int8', 'float4', 'int2', 'int4', 'int4', 'int4', 'int2', 'int2'];
const COLUMN_ARRAYS = COLUMN_TYPES.map((type, index) => `$${index + 1}::${type}[]`).join(', ');

/** PostgreSQL 15 through `pg`, with ordinary logged tables. */
export async function startPostgresSystem(): Promise<SqlSystem> {
  const { host, port, user, database, pid, stop } = await startPostgres({ settings: SETTINGS });
  const connect = async (): Promise<Session> => {
    const client = new pg.Client({ host, port, user, database });
    client.setTypeParser(pg.types.builtins.INT8, Number);
    await client.connect();
    return postgresSession(client);
  };
  return { name: 'PostgreSQL', port, pid, connect, stop };
}

function postgresSession(client: pg.Client): Session {
  let statements = 0;
  return {
    query: async (text) => (await client.query({ text, rowMode: 'array' })).rows,
    async createSensorTable(name: string): Promise<void> {
      await client.query(`CREATE TABLE ${name} (${RAW_SENSOR_COLUMNS})`);
    },
    async insertReadings(table: string, rows: readonly number[][]): Promise<void> {
      const values = COLUMN_TYPES.map((_, column) => `{${rows.map((row) => row[column]).join()}}`);
      await client.query(`INSERT INTO ${table} SELECT * FROM unnest(${COLUMN_ARRAYS})`, values);
    },
    async settle(table: string): Promise<void> {
      await client.query(`VACUUM ANALYZE ${table}`);
      await client.query('CHECKPOINT');
    },
    async prepare(text: string): Promise<Statement> {
      const name = `statement_${statements++}`;
      return async (values) => (await client.query({ name, text, values, rowMode: 'array' })).rows;
    },
    close: () => client.end(),
  };
}
