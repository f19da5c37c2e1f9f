import { closeSessions, openSessions, type SqlSystem } from '../systems/sql-system.js';
import { closedLoop, type Request } from '../timing/closed-loop.js';
import type { Contender } from '../timing/compare.js';
import { checkReading, SENSOR_TABLE, sensorSystems } from './sensor-table.js';
import { scatteredKeys, type Workload } from './workload.js';

const CONNECTIONS = 16;
/** PostgreSQL's connections take long to come near their full speed. */
const WARM_UP_RUNS = 10;
export const READ_BY_ID = `SELECT * FROM ${SENSOR_TABLE} WHERE id = $1`;

async function reader(system: SqlSystem, rows: number): Promise<Contender> {
  const nextId = scatteredKeys(rows);
  const sessions = await openSessions(system, CONNECTIONS);
  const reads = await Promise.all(sessions.map((session) => session.prepare(READ_BY_ID)));
  const requests = reads.map(
    (read): Request =>
      async () => {
        const id = nextId();
        checkReading(await read([id]), id);
        return 1;
      },
  );
  return {
    system: system.name,
    pid: system.pid,
    run: (durationMs, isWarmUp) => closedLoop(requests, isWarmUp ? WARM_UP_RUNS * durationMs : durationMs),
    close: () => closeSessions(sessions),
  };
}

/** A whole row by its primary key, through the Node drivers, with one request in flight on each connection. */
export const keyReads: Workload = {
  name: 'key-reads',
  title: 'Key reads, Node drivers',
  unit: 'reads',
  targets: {},
  setUp: async (servers, rows) =>
    Promise.all((await sensorSystems(servers, rows)).map((system) => reader(system, rows))),
};
