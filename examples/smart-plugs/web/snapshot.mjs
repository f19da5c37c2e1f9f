import { predictSlices } from '../prediction.mjs';
import { currentSecond } from '../time-slices.mjs';

/** @import { Grid } from '../schema.mjs' */
/** @import { Snapshot } from '../page/replies.js' */

const SLICES_BEFORE = 3;
const SLICES_AFTER = 2;
/** Older readings may have been evicted. */
const LIVE_SECONDS = 600;
const STEP_SECONDS = 5;

const LIVE_LOAD = `
  SELECT (step + 1) * ${STEP_SECONDS} AS "second", SUM(watts) AS watts
  FROM (SELECT timestamp / ${STEP_SECONDS} AS step, AVG(value) AS watts
        FROM raw_sensor
        WHERE timestamp >= :start AND timestamp < :end AND (CAST(:house AS INTEGER) IS NULL OR house_id = :house)
        GROUP BY 1, house_id, plug_id) AS plugs
  GROUP BY step ORDER BY step`;

const ROW_COUNTS = `
  SELECT (SELECT COUNT(*) FROM raw_sensor) AS readings, (SELECT COUNT(*) FROM load_averages) AS averages`;

/**
 * All that the page shows from the grid.
 * @param {Grid} grid
 * @param {number | null} house null for all of them
 * @returns {Promise<Omit<Snapshot, 'source'>>}
 */
export async function takeSnapshot(grid, house) {
  const nowSecond = currentSecond();
  // The step that is under way may lack some plugs.
  const end = nowSecond - (nowSecond % STEP_SECONDS);
  const [slices, live, houses, counts] = await Promise.all([
    predictSlices(grid, { house, nowSecond, slicesBefore: SLICES_BEFORE, slicesAfter: SLICES_AFTER }),
    grid.query(LIVE_LOAD, { start: end - LIVE_SECONDS, end, house }),
    grid.query('SELECT house_id FROM load_averages UNION SELECT house_id FROM raw_sensor ORDER BY house_id'),
    grid.query(ROW_COUNTS),
  ]);
  return {
    nowSecond,
    slices,
    stepSeconds: STEP_SECONDS,
    live: live.rows.map(({ second, watts }) => ({ second: Number(second), watts: Number(watts) })),
    houses: houses.rows.map((row) => Number(row.house_id)),
    readingRows: Number(counts.rows[0].readings),
    averageRows: Number(counts.rows[0].averages),
  };
}
