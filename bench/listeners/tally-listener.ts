// Puts Tally.mjs on a table of sensor readings, with a durable queue.
import assert from 'node:assert/strict';
import { sensorReading } from '../../examples/sensor-load/raw-sensor.mjs';
import type { Session } from '../systems/sql-system.js';

export async function attachTally(session: Session, table: string): Promise<void> {
  await session.query('CREATE TABLE tally (row_count BIGINT, id_sum BIGINT)');
  await session.query(
    "CREATE ASYNCEVENTLISTENER tally (LISTENERCLASS 'Tally' ENABLEPERSISTENCE true MANUALSTART false)",
  );
  await session.query(`ALTER TABLE ${table} SET ASYNCEVENTLISTENER (tally)`);
}

export async function flushTally(session: Session): Promise<void> {
  await session.query("CALL SYS.WAIT_FOR_SENDER_QUEUE_FLUSH('tally', true, 600)");
}

/** Rejects unless the listener has had each of the first `rows` readings once. */
export async function checkTally(session: Session, table: string, rows: number): Promise<void> {
  await session.insertReadings(table, [sensorReading(0).with(0, -1)]);
  await flushTally(session);
  assert.deepEqual(await session.query('SELECT * FROM tally'), [[rows, (rows * (rows - 1)) / 2]]);
}
