import { withSessions } from '../systems/sql-system.js';
import { closedLoop, type Request } from '../timing/closed-loop.js';
import type { Contender } from '../timing/compare.js';
import { checkReading, SENSOR_TABLE, sensorSystems } from './sensor-table.js';
import { scatteredKeys, type Workload } from './workload.js';

const CONNECTIONS = 16;
export const READ_BY_ID = `SELECT * FROM ${SENSOR_TABLE} WHERE id = $1`;

/** A whole row by its primary key, through the Node drivers, with one request in flight on each connection. */
export const keyReads: Workload = {
  name: 'key-reads',
  title: 'Key reads, Node drivers',
  unit: 'reads',
  targets: {},
  setUp: async (servers, rows) =>
    (await sensorSystems(servers, rows)).map((system): Contender => {
      const nextId = scatteredKeys(rows);
      return {
        system: system.name,
        pid: system.pid,
        run: (durationMs) =>
          withSessions(system, CONNECTIONS, async (sessions) => {
            const requests = sessions.map(async (session): Promise<Request> => {
              const read = await session.prepare(READ_BY_ID);
              return async () => {
                const id = nextId();
                checkReading(await read([id]), id);
                return 1;
              };
            });
            return closedLoop(await Promise.all(requests), durationMs);
          }),
      };
    }),
};
