import assert from 'node:assert/strict';
import { connect } from 'gridd/client';
import { RAW_SENSOR_COLUMNS, sensorBatches } from '../../examples/sensor-load/raw-sensor.mjs';
import { griddSession } from '../systems/gridd.js';
import { closedLoop, perSecond, type Request } from '../timing/closed-loop.js';
import { median } from '../timing/compare.js';
import { BATCH_ROWS } from '../workloads/sensor-table.js';
import type { Scale } from '../workloads/workload.js';
import { withWatchedGrid } from './watched-grid.js';

export interface ColdReadRates {
  readonly connections: number;
  readonly inFlight: number;
  readonly inMemoryPerSecond: number;
  readonly overflowedPerSecond: number;
}

const LOADS = [
  { connections: 16, inFlight: 16 },
  { connections: 1, inFlight: 512 },
];

/** Uniform key reads on two tables of the same rows, of which one keeps a tenth in memory. They take turns. */
export function measureColdReads({ rows, durationMs }: Scale, repeats: number): Promise<ColdReadRates[]> {
  return withWatchedGrid({}, async ({ client, port }) => {
    for (const [table, clause] of Object.entries({ hot: '', cold: `EVICTION BY LRUCOUNT ${Math.ceil(rows / 10)}` })) {
      await client.query(`CREATE TABLE ${table} (${RAW_SENSOR_COLUMNS}) ${clause}`);
      for (const batch of sensorBatches(0, rows, BATCH_ROWS)) await griddSession(client).insertReadings(table, batch);
    }
    const results: ColdReadRates[] = [];
    for (const { connections, inFlight } of LOADS) {
      const clients = await Promise.all(Array.from({ length: connections }, () => connect({ port })));
      const rateOf = async (table: string): Promise<number> => {
        const sql = `SELECT * FROM ${table} WHERE id = ?`;
        const requests = Array.from(
          { length: inFlight },
          (_, i): Request =>
            async () => {
              const id = Math.floor(Math.random() * rows);
              const answer = await clients[i % connections].query(sql, [id], { rowMode: 'array' });
              assert.equal(answer.rows[0][0], id);
              return 1;
            },
        );
        return perSecond(await closedLoop(requests, durationMs));
      };
      const [hot, cold]: number[][] = [[], []];
      for (let run = 0; run <= repeats; run++) {
        hot.push(await rateOf('hot'));
        cold.push(await rateOf('cold'));
      }
      await Promise.all(clients.map((each) => each.close()));
      // The first run of each is a warm-up.
      const [inMemoryPerSecond, overflowedPerSecond] = [hot, cold].map((rates) => median(rates.slice(1)));
      results.push({ connections, inFlight, inMemoryPerSecond, overflowedPerSecond });
    }
    return results;
  });
}
