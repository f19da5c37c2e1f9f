import { sensorReading } from '../../examples/sensor-load/raw-sensor.mjs';
import type { Contender } from '../timing/compare.js';
import { groupTotals, repeatedQuery } from './repeated-query.js';
import { SENSOR_TABLE, sensorSystems } from './sensor-table.js';
import type { Workload } from './workload.js';

export const LOAD_BY_HOUSE = `
  SELECT house_id, COUNT(*), SUM(CAST(value AS DOUBLE PRECISION))
  FROM ${SENSOR_TABLE} WHERE property = $1 GROUP BY house_id ORDER BY house_id`;

/** A filter that keeps half of the table, then a count and a sum for each of 40 houses. */
export const groupedScan: Workload = {
  name: 'grouped-scan',
  title: 'Filter and group',
  unit: 'queries',
  targets: { PostgreSQL: 10 },
  async setUp(servers, rows): Promise<Contender[]> {
    const answers = [0, 1].map((wanted) =>
      groupTotals(rows, (id) => {
        const [, , value, property, , , house] = sensorReading(id);
        return property === wanted ? [house, value] : null;
      }),
    );
    const systems = await sensorSystems(servers, rows);
    return Promise.all(systems.map((system) => repeatedQuery(system, LOAD_BY_HOUSE, answers)));
  },
};
