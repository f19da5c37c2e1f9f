import assert from 'node:assert/strict';
import { appendFileSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { sensorBatches, sensorReading } from '../../examples/sensor-load/raw-sensor.mjs';
import { runPostgresClient } from '../systems/postgres-client.js';
import type { Servers } from '../systems/servers.js';
import { type Session, type SqlSystem, withSessions } from '../systems/sql-system.js';

export const BATCH_ROWS = 5000;
export const SENSOR_TABLE = 'raw_sensor';

const files = new Map<number, string>();
const loaded = new WeakSet<SqlSystem>();
let tableCount = 0;

/** A file of the first `rows` readings in COPY's text format. It lasts until the process ends. */
export function sensorFile(rows: number): string {
  let path = files.get(rows);
  if (path !== undefined) return path;
  const dir = mkdtempSync(join(tmpdir(), 'gridd-bench-'));
  process.once('exit', () => rmSync(dir, { recursive: true, force: true }));
  path = join(dir, 'readings.tsv');
  for (const batch of sensorBatches(0, rows, BATCH_ROWS)) {
    appendFileSync(path, batch.map((row) => `${row.join('\t')}\n`).join(''));
  }
  files.set(rows, path);
  return path;
}

/**
 * Makes an empty table and returns its name. Tables are never dropped, since erasing one would take time from a
 * later run. The first that is to hold all the rows is the one that the reading workloads share.
 */
export async function newSensorTable(system: SqlSystem, holdsAllRows = false): Promise<string> {
  const name = holdsAllRows && !loaded.has(system) ? SENSOR_TABLE : `readings_${++tableCount}`;
  if (holdsAllRows) loaded.add(system);
  await withSessions(system, 1, ([session]) => session.createSensorTable(name));
  return name;
}

/** One COPY, and so one transaction, sent by psql. */
export async function copyReadings({ port }: SqlSystem, table: string, rows: number): Promise<void> {
  const command = `\\copy ${table} FROM '${sensorFile(rows).replaceAll("'", "''")}'`;
  assert.equal(await runPostgresClient('psql', port, ['-Xc', command]), `COPY ${rows}\n`);
}

/** The systems, each with all the rows in `SENSOR_TABLE`. */
export async function sensorSystems(servers: Servers, rows: number): Promise<SqlSystem[]> {
  const systems = await servers.sqlSystems();
  const load = async (system: SqlSystem): Promise<void> => {
    await copyReadings(system, await newSensorTable(system, true), rows);
    await settleSensorTable(system, SENSOR_TABLE, rows);
  };
  await Promise.all(systems.filter((system) => !loaded.has(system)).map(load));
  return systems;
}

export function settleSensorTable(system: SqlSystem, table: string, rows: number): Promise<void> {
  return withSessions(system, 1, async ([session]) => {
    await session.settle(table);
    await checkSensorTable(session, table, rows);
  });
}

/** Rejects unless the table's count and sums are those of the first `rows` readings. */
export async function checkSensorTable(session: Session, table: string, rows: number): Promise<void> {
  let valueSum = 0;
  for (let id = 0; id < rows; id++) valueSum += sensorReading(id)[2];
  const [answer] = await session.query(`SELECT COUNT(*), SUM(id), SUM(CAST(value AS DOUBLE PRECISION)) FROM ${table}`);
  assert.deepEqual(answer.map(Number), [rows, (rows * (rows - 1)) / 2, valueSum]);
}

/** Throws unless the answer is the one row with this id. */
export function checkReading(answer: readonly unknown[][], id: number): void {
  const expected = sensorReading(id);
  // The general comparison is slow enough to show in the figures, so it only describes a failure.
  const isRight = answer.length === 1 && expected.every((value, column) => value === answer[0][column]);
  if (!isRight) assert.deepEqual(answer, [expected]);
}
