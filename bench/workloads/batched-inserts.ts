import { sensorBatches } from '../../examples/sensor-load/raw-sensor.mjs';
import { closedLoop, type Request } from '../timing/closed-loop.js';
import { BATCH_ROWS, checkSensorTable } from './sensor-table.js';
import { withSessions } from './with-sessions.js';
import type { Workload } from './workload.js';

const CONNECTIONS = 2;

/** A batch of rows in each durable transaction, until the table is at full size or the time is up. */
export const batchedInserts: Workload = {
  name: 'batched-inserts',
  unit: 'rows',
  run: (system, { rows, durationMs }) =>
    withSessions(system, CONNECTIONS, async (sessions) => {
      await sessions[0].createSensorTable('batched_inserts');
      const batches = sensorBatches(0, rows, BATCH_ROWS);
      let inserted = 0;
      const requests = sessions.map(
        (session): Request =>
          async () => {
            const { done, value: batch } = batches.next();
            if (done) return 0;
            await session.insertReadings('batched_inserts', batch);
            inserted += batch.length;
            return batch.length;
          },
      );
      const sample = await closedLoop(requests, durationMs);
      await checkSensorTable(sessions[0], 'batched_inserts', inserted);
      // Otherwise a vacuum of these rows could run during another system's turn.
      await sessions[0].createSensorTable('batched_inserts');
      return sample;
    }),
};
