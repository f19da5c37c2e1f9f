import assert from 'node:assert/strict';
import { sensorReading } from '../../examples/sensor-load/raw-sensor.mjs';
import { closedLoop, type Request } from '../timing/closed-loop.js';
import { loadSensorTable } from './sensor-table.js';
import { withSessions } from './with-sessions.js';
import type { Workload } from './workload.js';

const CONNECTIONS = 16;
/** A large prime, so that stepping by it visits every id, far from the last one. */
const ID_STRIDE = 2_654_435_761;

/** A whole row by its primary key, with one request in flight on each connection. */
export const keyReads: Workload = {
  name: 'key-reads',
  unit: 'reads',
  setUp: loadSensorTable,
  run: (system, { rows, durationMs }) =>
    withSessions(system, CONNECTIONS, async (sessions) => {
      let lastId = 0;
      const requests = sessions.map(async (session): Promise<Request> => {
        const read = await session.prepare('SELECT * FROM raw_sensor WHERE id = $1');
        return async () => {
          lastId = (lastId + ID_STRIDE) % rows;
          const expected = sensorReading(lastId);
          const answer = await read([lastId]);
          // The general comparison is slow enough to show in the figures, so it only describes a failure.
          const right = answer.length === 1 && expected.every((value, column) => value === answer[0][column]);
          if (!right) assert.deepEqual(answer, [expected]);
          return 1;
        };
      });
      return closedLoop(await Promise.all(requests), durationMs);
    }),
};
