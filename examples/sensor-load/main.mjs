// Loads synthetic sensor readings into a persistent table that overflows, kills the server, and checks that
// nothing was lost. Run it with `npm run example:sensors`.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { connect } from 'gridd/client';
import { RAW_SENSOR_COLUMNS, sensorBatches } from './raw-sensor.mjs';
import { startServerProcess } from './server-process.mjs';

/** @import { Client } from 'gridd/client' */
/** @typedef {{ rows: number, ids: number, timestamps: number, load: number, houses: number }} Totals */

const ROWS = 1_000_000;
const ROWS_IN_MEMORY = 100_000;
const BATCH_ROWS = 10_000;

const SCHEMA = [
  'CREATE TABLE batch_totals (first_event VARCHAR(64) PRIMARY KEY, readings INT, total_load DOUBLE) PERSISTENT',
  "CREATE ASYNCEVENTLISTENER totals (LISTENERCLASS 'BatchTotals' BATCHSIZE 5000 MANUALSTART false)",
  `CREATE TABLE raw_sensor (${RAW_SENSOR_COLUMNS})
     PARTITION BY COLUMN (house_id)
     EVICTION BY LRUCOUNT ${ROWS_IN_MEMORY} EVICTACTION OVERFLOW
     PERSISTENT
     ASYNCEVENTLISTENER (totals)`,
];

/**
 * Inserts the readings, and adds them up on the way.
 * @param {Client} client
 * @returns {Promise<Totals>}
 */
async function load(client) {
  const totals = { rows: 0, ids: 0, timestamps: 0, load: 0, houses: 0 };
  const insert = await client.prepare('INSERT INTO raw_sensor VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)');
  for (const batch of sensorBatches(0, ROWS, BATCH_ROWS)) {
    await insert.batch(batch);
    for (const [id, timestamp, value, , , , house] of batch) {
      totals.rows++;
      totals.ids += id;
      totals.timestamps += timestamp;
      totals.load += value;
      totals.houses += house;
    }
  }
  return totals;
}

/**
 * Prints the one row of a query beside what it should be, and fails the run if they differ.
 * @param {Client} client
 * @param {string} sql
 * @param {Record<string, number>} expected by label, in the order of the query's columns
 * @returns {Promise<void>}
 */
async function check(client, sql, expected) {
  const [answer] = (await client.query(sql, [], { rowMode: 'array' })).rows;
  for (const [column, [label, wanted]] of Object.entries(expected).entries()) {
    const right = Number(answer[column]) === wanted;
    console.log(`  ${right ? 'ok   ' : 'WRONG'} ${label}: ${answer[column]}${right ? '' : `, expected ${wanted}`}`);
    if (!right) process.exitCode = 1;
  }
}

const dir = mkdtempSync(join(tmpdir(), 'gridd-sensors-'));
let server;
try {
  server = await startServerProcess(dir);
  const loader = await connect({ port: server.port });
  for (const statement of SCHEMA) await loader.query(statement);

  console.log(`Loading ${ROWS} synthetic readings`);
  const startMs = performance.now();
  const totals = await load(loader);
  // The listener's queue is in memory, so it has to be empty before the crash.
  await loader.query("CALL SYS.WAIT_FOR_SENDER_QUEUE_FLUSH('totals', true, 120)");
  console.log(`Loaded and delivered in ${((performance.now() - startMs) / 1000).toFixed(1)} s`);
  await check(loader, "SELECT row_count, rows_in_memory FROM sys.table_stats WHERE table_name = 'raw_sensor'", {
    rows: ROWS,
    'rows in memory': ROWS_IN_MEMORY,
  });

  console.log('Killing the server with SIGKILL, and starting it again');
  await server.kill('SIGKILL');
  await loader.close();
  server = await startServerProcess(dir);
  const reader = await connect({ port: server.port });
  await check(
    reader,
    'SELECT COUNT(*), SUM(id), SUM(timestamp), SUM(CAST(value AS DOUBLE)), SUM(house_id) FROM raw_sensor',
    {
      rows: totals.rows,
      'sum of id': totals.ids,
      'sum of timestamp': totals.timestamps,
      'sum of value': totals.load,
      'sum of house_id': totals.houses,
    },
  );
  await check(reader, 'SELECT SUM(readings), SUM(total_load) FROM batch_totals', {
    'rows seen by the listener': totals.rows,
    'sum of value seen by the listener': totals.load,
  });
  await reader.close();
} finally {
  await server?.kill('SIGTERM');
  rmSync(dir, { recursive: true, force: true });
}
