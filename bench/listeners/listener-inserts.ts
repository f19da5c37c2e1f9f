import assert from 'node:assert/strict';
import { fileURLToPath } from 'node:url';
import { type Client, connect } from 'gridd/client';
import { sensorBatches, sensorReading } from '../../examples/sensor-load/raw-sensor.mjs';
import { figure, table } from '../report.js';
import { startGridProcess } from '../systems/grid-process.js';
import { griddSession } from '../systems/gridd.js';
import { closedLoop, type Request } from '../timing/closed-loop.js';
import { median } from '../timing/compare.js';
import { BATCH_ROWS, checkSensorTable } from '../workloads/sensor-table.js';
import type { Scale } from '../workloads/workload.js';

/** The listener's module stays beside this file's source. */
const CLASSPATH = fileURLToPath(new URL('../../../bench/listeners', import.meta.url));
const CONNECTIONS = 2;
const WARM_UP_SHARE = 0.1;
const TABLE = 'listened_inserts';
const FLUSH = "CALL SYS.WAIT_FOR_SENDER_QUEUE_FLUSH('tally', true, 600)";

interface Run {
  /** Until the last row is committed and, with a listener, acknowledged. */
  readonly perSecond: number;
  readonly catchUpMs: number;
}

async function attachListener(client: Client): Promise<void> {
  await client.query('CREATE TABLE tally (row_count BIGINT, id_sum BIGINT)');
  await client.query(
    "CREATE ASYNCEVENTLISTENER tally (LISTENERCLASS 'Tally' ENABLEPERSISTENCE true MANUALSTART false)",
  );
  await client.query(`ALTER TABLE ${TABLE} SET ASYNCEVENTLISTENER (tally)`);
}

async function checkListener(client: Client, rowCount: number): Promise<void> {
  await griddSession(client).insertReadings(TABLE, [sensorReading(0).with(0, -1)]);
  await client.query(FLUSH);
  const { rows } = await client.query('SELECT * FROM tally', [], { rowMode: 'array' });
  assert.deepEqual(rows, [[rowCount, (rowCount * (rowCount - 1)) / 2]]);
}

/** Each run has a new server, so that none pays for erasing the rows of the last. */
async function timeInserts({ rows, durationMs }: Scale, hasListener: boolean): Promise<Run> {
  const grid = await startGridProcess({ classpath: CLASSPATH });
  const clients = await Promise.all(Array.from({ length: CONNECTIONS }, () => connect({ port: grid.port })));
  try {
    const sessions = clients.map(griddSession);
    await sessions[0].createSensorTable(TABLE);
    if (hasListener) await attachListener(clients[0]);
    const warmUpRows = Math.ceil(rows * WARM_UP_SHARE);
    for (const batch of sensorBatches(0, warmUpRows, BATCH_ROWS)) await sessions[0].insertReadings(TABLE, batch);
    if (hasListener) await clients[0].query(FLUSH);
    const batches = sensorBatches(warmUpRows, rows, BATCH_ROWS);
    let rowCount = warmUpRows;
    const requests = sessions.map(
      (session): Request =>
        async () => {
          const { done, value: batch } = batches.next();
          if (done) return 0;
          await session.insertReadings(TABLE, batch);
          rowCount += batch.length;
          return batch.length;
        },
    );
    const startMs = performance.now();
    await closedLoop(requests, durationMs);
    const loadedMs = performance.now();
    if (hasListener) await clients[0].query(FLUSH);
    const endMs = performance.now();
    await checkSensorTable(sessions[0], TABLE, rowCount);
    if (hasListener) await checkListener(clients[0], rowCount);
    return { perSecond: ((rowCount - warmUpRows) * 1000) / (endMs - startMs), catchUpMs: endMs - loadedMs };
  } finally {
    await Promise.all(clients.map((client) => client.close()));
    await grid.stop();
  }
}

/** `batched-inserts` on gridd, without a listener and with a durable one, in turns. */
export async function listenerInserts(scale: Scale, repeats: number): Promise<string> {
  const [without, withListener]: Run[][] = [[], []];
  for (let repeat = 0; repeat < repeats; repeat++) {
    without.push(await timeInserts(scale, false));
    withListener.push(await timeInserts(scale, true));
  }
  const rate = (runs: readonly Run[]): number => median(runs.map(({ perSecond }) => perSecond));
  const line = (label: string, runs: readonly Run[]): string[] => [
    label,
    figure(rate(runs)),
    `${Math.round((100 * rate(runs)) / rate(without))}%`,
    figure(Math.round(Math.max(...runs.map(({ catchUpMs }) => catchUpMs)))),
  ];
  return table(
    ['Batched inserts', 'Median rows a second', 'Share', 'Longest catch-up, ms'],
    [line('No listener', without), line('Durable listener', withListener)],
  );
}
