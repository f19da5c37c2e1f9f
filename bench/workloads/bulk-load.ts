import type { Sample } from '../timing/closed-loop.js';
import type { Contender } from '../timing/compare.js';
import { copyReadings, newSensorTable, sensorFile, settleSensorTable } from './sensor-table.js';
import type { Workload } from './workload.js';

const WARM_UP_ROWS = 100_000;
/** The timed loads of one system stop at about this many rows. */
const MAX_TOTAL_ROWS = 10_000_000;

/** One durable COPY of all the rows into an empty table that has its primary key. */
export const bulkLoad: Workload = {
  name: 'bulk-load',
  title: 'Bulk load with COPY',
  unit: 'rows',
  targets: { PostgreSQL: 1.5 },
  maxRepeats: (rows) => Math.ceil(MAX_TOTAL_ROWS / rows),
  async setUp(servers, rows): Promise<Contender[]> {
    sensorFile(rows);
    return (await servers.sqlSystems()).map((system) => {
      let table = '';
      let count = 0;
      return {
        system: system.name,
        pid: system.pid,
        async run(_, isWarmUp): Promise<Sample> {
          count = isWarmUp ? Math.min(rows, WARM_UP_ROWS) : rows;
          table = await newSensorTable(system, !isWarmUp);
          const startMs = performance.now();
          await copyReadings(system, table, count);
          return { count, elapsedMs: performance.now() - startMs };
        },
        afterRun: () => settleSensorTable(system, table, count),
      };
    });
  },
};
