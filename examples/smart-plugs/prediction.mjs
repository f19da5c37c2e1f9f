import { SECONDS_PER_SLICE, SLICES_PER_DAY } from './time-slices.mjs';

/** @import { Grid } from './schema.mjs' */
/** @import { Slice } from './page/replies.js' */

// The load of several plugs is the sum of their averages, however often each of them reported.
const LOADS = `
  SELECT epoch_day * ${SLICES_PER_DAY} + time_slice AS slice, SUM(total_load / event_count) AS watts
  FROM load_averages
  WHERE time_slice = ANY(:timeSlices) AND (CAST(:house AS INTEGER) IS NULL OR house_id = :house)
  GROUP BY epoch_day, time_slice`;

/**
 * The slices around the present, oldest first, each with its load and its prediction.
 *
 * A coming slice's prediction is the mean of the current slice's load and the median of its own loads on earlier
 * days. A slice that has begun keeps the last prediction that was made for it, from the slice before.
 * @param {Grid} grid
 * @param {{ house: number | null, nowSecond: number, slicesBefore: number, slicesAfter: number }} view
 *   a house of null is all of them
 * @returns {Promise<Slice[]>}
 */
export async function predictSlices(grid, { house, nowSecond, slicesBefore, slicesAfter }) {
  // Slices are counted from 1970 here, so that midnight is no special case.
  const current = Math.floor(nowSecond / SECONDS_PER_SLICE);
  const shown = Array.from({ length: slicesBefore + 1 + slicesAfter }, (_, at) => current - slicesBefore + at);
  const timeSlices = [shown[0] - 1, ...shown].map((slice) => slice % SLICES_PER_DAY);
  const { rows } = await grid.query(LOADS, { timeSlices, house });
  const loads = new Map(rows.map(({ slice, watts }) => [Number(slice), Number(watts)]));
  // For its first moments, the current slice has no reading yet.
  const currentLoad = loads.get(current) ?? loads.get(current - 1);

  return shown.map((slice) => {
    const earlierDays = [...loads].filter(([other]) => other < slice && (slice - other) % SLICES_PER_DAY === 0);
    const medianWatts = median(earlierDays.map(([, watts]) => watts));
    const latest = slice > current ? currentLoad : loads.get(slice - 1);
    return {
      startSecond: slice * SECONDS_PER_SLICE,
      endSecond: (slice + 1) * SECONDS_PER_SLICE,
      averageWatts: loads.get(slice) ?? null,
      medianWatts,
      predictedWatts: latest === undefined || medianWatts === null ? null : (latest + medianWatts) / 2,
    };
  });
}

/**
 * @param {number[]} values
 * @returns {number | null}
 */
function median(values) {
  if (values.length === 0) return null;
  const sorted = values.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  return (sorted[Math.floor(middle)] + sorted[Math.ceil(middle)]) / 2;
}
