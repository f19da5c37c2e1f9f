import assert from 'node:assert/strict';
import { sensorBatches, sensorReading } from '../../examples/sensor-load/raw-sensor.mjs';
import type { Session, System } from '../systems/system.js';
import { withSessions } from './with-sessions.js';
import type { Scale } from './workload.js';

export const BATCH_ROWS = 5000;

const loaded = new WeakSet<System>();

/** Fills `raw_sensor`, which the reading workloads share, unless the system has it already. */
export async function loadSensorTable(system: System, { rows }: Scale): Promise<void> {
  if (loaded.has(system)) return;
  await withSessions(system, 1, async ([session]) => {
    await session.createSensorTable('raw_sensor');
    for (const batch of sensorBatches(0, rows, BATCH_ROWS)) await session.insertReadings('raw_sensor', batch);
    await session.settle('raw_sensor');
    await checkSensorTable(session, 'raw_sensor', rows);
  });
  loaded.add(system);
}

/** Rejects unless the table's count and sums are those of the first `rows` readings. */
export async function checkSensorTable(session: Session, table: string, rows: number): Promise<void> {
  let valueSum = 0;
  for (let id = 0; id < rows; id++) valueSum += sensorReading(id)[2];
  const totals = await session.prepare(`SELECT COUNT(*), SUM(id), SUM(CAST(value AS DOUBLE PRECISION)) FROM ${table}`);
  const [answer] = await totals();
  assert.deepEqual(answer.map(Number), [rows, (rows * (rows - 1)) / 2, valueSum]);
}
