import assert from 'node:assert/strict';
import { sensorReading } from '../../examples/sensor-load/raw-sensor.mjs';
import { closedLoop } from '../timing/closed-loop.js';
import { loadSensorTable } from './sensor-table.js';
import { withSessions } from './with-sessions.js';
import type { Workload } from './workload.js';

const LOAD_BY_HOUSE = `
  SELECT house_id, COUNT(*), SUM(CAST(value AS DOUBLE PRECISION))
  FROM raw_sensor WHERE property = $1 GROUP BY house_id ORDER BY house_id`;

/** A filter that keeps half of the table, then a count and a sum for each of 40 houses. */
export const groupedScan: Workload = {
  name: 'grouped-scan',
  unit: 'scans',
  setUp: loadSensorTable,
  run: (system, { rows, durationMs }) =>
    withSessions(system, 1, async ([session]) => {
      const scan = await session.prepare(LOAD_BY_HOUSE);
      const expected = [loadByHouse(rows, 0), loadByHouse(rows, 1)];
      let scans = 0;
      const request = async (): Promise<number> => {
        const property = scans++ % 2;
        assert.deepEqual(await scan([property]), expected[property]);
        return 1;
      };
      return closedLoop([request], durationMs);
    }),
};

function loadByHouse(rows: number, wantedProperty: number): number[][] {
  const houses = new Map<number, number[]>();
  for (let id = 0; id < rows; id++) {
    const [, , value, property, , , house] = sensorReading(id);
    if (property !== wantedProperty) continue;
    const [, count, sum] = houses.get(house) ?? [house, 0, 0];
    houses.set(house, [house, count + 1, sum + value]);
  }
  return [...houses.values()].sort(([a], [b]) => a - b);
}
