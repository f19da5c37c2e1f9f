import { sensorReading } from '../../examples/sensor-load/raw-sensor.mjs';
import { closedLoop, type Request } from '../timing/closed-loop.js';
import { checkSensorTable } from './sensor-table.js';
import { withSessions } from './with-sessions.js';
import type { Workload } from './workload.js';

const CONNECTIONS = 16;

/** One row in each durable transaction, into a table that begins empty. */
export const singleInserts: Workload = {
  name: 'single-inserts',
  unit: 'rows',
  run: (system, { durationMs }) =>
    withSessions(system, CONNECTIONS, async (sessions) => {
      await sessions[0].createSensorTable('single_inserts');
      let inserted = 0;
      const requests = sessions.map(async (session): Promise<Request> => {
        const insert = await session.prepare('INSERT INTO single_inserts VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9)');
        return async () => {
          await insert(sensorReading(inserted++));
          return 1;
        };
      });
      const sample = await closedLoop(await Promise.all(requests), durationMs);
      await checkSensorTable(sessions[0], 'single_inserts', inserted);
      return sample;
    }),
};
