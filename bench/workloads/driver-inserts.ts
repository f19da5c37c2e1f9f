import { sensorBatches, sensorReading } from '../../examples/sensor-load/raw-sensor.mjs';
import { type Session, withSessions } from '../systems/sql-system.js';
import { closedLoop, type Request, type Sample } from '../timing/closed-loop.js';
import type { Contender } from '../timing/compare.js';
import { BATCH_ROWS, newSensorTable, settleSensorTable } from './sensor-table.js';
import type { Workload } from './workload.js';

export const BATCH_CONNECTIONS = 2;

type RequestMaker = (sessions: readonly Session[], table: string, rows: number) => Request[] | Promise<Request[]>;

/** Each request inserts the next batch of the readings from `firstId` to `endId`. */
export function batchRequests(sessions: readonly Session[], table: string, endId: number, firstId = 0): Request[] {
  const batches = sensorBatches(firstId, endId, BATCH_ROWS);
  return sessions.map((session) => async () => {
    const { done, value: batch } = batches.next();
    if (done) return 0;
    await session.insertReadings(table, batch);
    return batch.length;
  });
}

function singleRequests(sessions: readonly Session[], table: string): Promise<Request[]> {
  let nextId = 0;
  return Promise.all(
    sessions.map(async (session): Promise<Request> => {
      const insert = await session.prepare(`INSERT INTO ${table} VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9)`);
      return () => insert(sensorReading(nextId++)).then(() => 1);
    }),
  );
}

/** Durable inserts through the Node drivers, into a table that begins empty. */
function inserts(name: string, title: string, connections: number, requestsFor: RequestMaker): Workload {
  return {
    name,
    title,
    unit: 'rows',
    targets: {},
    setUp: async (servers, rows) =>
      (await servers.sqlSystems()).map((system): Contender => {
        let table = '';
        let inserted = 0;
        return {
          system: system.name,
          pid: system.pid,
          async run(durationMs): Promise<Sample> {
            table = await newSensorTable(system);
            const sample = await withSessions(system, connections, async (sessions) =>
              closedLoop(await requestsFor(sessions, table, rows), durationMs),
            );
            inserted = sample.count;
            return sample;
          },
          afterRun: () => settleSensorTable(system, table, inserted),
        };
      }),
  };
}

export const singleInserts = inserts('single-inserts', 'Durable inserts, Node drivers', 16, singleRequests);
export const batchedInserts = inserts(
  'batched-inserts',
  'Batched inserts, Node drivers',
  BATCH_CONNECTIONS,
  batchRequests,
);
