import assert from 'node:assert/strict';
import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import type { Histogram } from 'hdr-histogram-js';
import { RAW_SENSOR_COLUMNS } from '../../examples/sensor-load/raw-sensor.mjs';
import { attachTally, checkTally } from '../listeners/tally-listener.js';
import { figure, rangeOf, table } from '../report/markdown.js';
import type { Servers } from '../systems/servers.js';
import { withSessions } from '../systems/sql-system.js';
import { median, spreadOf } from '../timing/compare.js';
import { atFixedRate } from '../timing/fixed-rate.js';
import { READ_BY_ID } from '../workloads/key-reads.js';
import { checkReading, sensorSystems } from '../workloads/sensor-table.js';
import { type Scale, scatteredKeys } from '../workloads/workload.js';
import type { LoadDone, LoadSetup } from './background-load.js';

const READS_PER_SECOND = 2000;
const TABLE = 'evicting';
const ROWS_IN_MEMORY = 1000;

function line(label: string, runs: readonly Histogram[]): string[] {
  const at = (percentile: number): number[] => runs.map((run) => run.getValueAtPercentile(percentile) / 1000);
  return [
    label,
    figure(median(at(50))),
    figure(median(at(99))),
    rangeOf(spreadOf(at(99))),
    figure(Math.max(...at(100))),
  ];
}

/** Key reads at a fixed rate, in turns on an idle server and beside scans, eviction and a listener. */
export async function readLatency({ rows, durationMs }: Scale, repeats: number, servers: Servers): Promise<string> {
  const [grid] = await sensorSystems(servers, rows);
  return withSessions(grid, 1, async ([session]) => {
    await session.query(`CREATE TABLE ${TABLE} (${RAW_SENSOR_COLUMNS}) EVICTION BY LRUCOUNT ${ROWS_IN_MEMORY}`);
    await attachTally(session, TABLE);
    const read = await session.prepare(READ_BY_ID);
    const nextId = scatteredKeys(rows);
    const request = async (id = nextId()): Promise<void> => checkReading(await read([id]), id);
    const workerData: LoadSetup = { port: grid.port, table: TABLE };
    const worker = new Worker(new URL('./background-load.js', import.meta.url), { workerData });
    const [idle, busy]: Histogram[][] = [[], []];
    const loads: LoadDone[] = [];
    try {
      for (let run = 0; run <= repeats; run++) {
        idle.push(await atFixedRate(request, READS_PER_SECOND, durationMs));
        worker.postMessage(durationMs);
        const [latencies, [done]] = await Promise.all([
          atFixedRate(request, READS_PER_SECOND, durationMs),
          once(worker, 'message'),
        ]);
        busy.push(latencies);
        loads.push(done);
      }
    } finally {
      await worker.terminate();
    }
    const { insertedRows } = loads[repeats];
    const evicted = await session.query(`SELECT rows_on_disk FROM sys.table_stats WHERE table_name = '${TABLE}'`);
    assert.deepEqual(evicted, [[insertedRows - ROWS_IN_MEMORY]]);
    await checkTally(session, TABLE, insertedRows);
    // The first run of each is a warm-up.
    const scansPerSecond = (median(loads.slice(1).map(({ scans }) => scans)) * 1000) / durationMs;
    return table(
      [`${figure(READS_PER_SECOND)} key reads a second`, 'p50 ms', 'p99 ms', 'Range of p99', 'Longest, ms'],
      [line('Idle', idle.slice(1)), line(`Busy, with ${figure(scansPerSecond)} scans a second`, busy.slice(1))],
    );
  });
}
