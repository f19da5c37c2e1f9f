import assert from 'node:assert/strict';
import { test } from 'node:test';
import { insertReadings } from '../../../examples/smart-plugs/loader/feed.mjs';
import { predictSlices } from '../../../examples/smart-plugs/prediction.mjs';
import { waitForAverages } from '../../../examples/smart-plugs/schema.mjs';
import { startPlugGrid } from '../../support/smart-plugs.js';

const second = (dayAndTime) => Date.parse(`2013-09-${dayAndTime}Z`) / 1000;

/** When, the house, the plug, and its watts. The present is the 16th at 23:57, so the next slice is past midnight. */
const READINGS = [
  // House 1 at midnight: 100, 900, (10 + 30) / 2 + 20 = 40, and 60. The 2nd, 9th and 16th are all Mondays.
  ['02T00:00:00', 1, 1, 100],
  ['09T00:04:59', 1, 1, 900],
  ['15T00:01:00', 1, 1, 10],
  ['15T00:02:00', 1, 1, 30],
  ['15T00:02:00', 1, 2, 20],
  ['16T00:03:00', 1, 1, 60],
  // House 1 at 23:55 on an earlier day, at 23:50 today, and now: (150 + 250) / 2 + 20 = 220.
  ['15T23:56:00', 1, 1, 70],
  ['16T23:54:59', 1, 1, 30],
  ['16T23:55:00', 1, 1, 150],
  ['16T23:56:00', 1, 1, 250],
  ['16T23:56:00', 1, 2, 20],
  // House 2 has three earlier midnights, and 10 now.
  ['02T00:00:00', 2, 3, 1],
  ['15T00:00:00', 2, 3, 8],
  ['16T00:00:00', 2, 3, 2],
  ['16T23:56:00', 2, 3, 10],
];

test('the prediction', async (t) => {
  const { client } = await startPlugGrid(t);
  await insertReadings(
    client,
    READINGS.map(([when, house, plug, watts], id) => ({ id, second: second(when), watts, plug, household: 0, house })),
  );
  await waitForAverages(client);
  /** The average, median and prediction of the current slice and of the two that follow. */
  const predict = async (house, now = '16T23:57:00') => {
    const slices = await predictSlices(client, { house, nowSecond: second(now), slicesBefore: 0, slicesAfter: 2 });
    return slices.map(({ averageWatts, medianWatts, predictedWatts }) => [averageWatts, medianWatts, predictedWatts]);
  };
  const [current, next, last] = await predict(1);

  await t.test('is the mean of the current average and the median of each earlier day', async () => {
    assert.deepEqual(next, [null, (60 + 100) / 2, (220 + 80) / 2]);
    assert.deepEqual((await predict(2))[1], [null, 2, (10 + 2) / 2]);
  });
  await t.test('for all houses takes the median of their sums: 48, 62, 101 and 900', async () => {
    assert.deepEqual((await predict(null))[1], [null, 81.5, (230 + 81.5) / 2]);
  });
  await t.test('for a slice that has begun uses none of its own readings', () => {
    assert.deepEqual(current, [220, 70, (30 + 70) / 2]);
  });
  await t.test('uses the slice before while the current one has no reading', async () => {
    await client.query('DELETE FROM load_averages WHERE time_slice = 287');
    assert.deepEqual((await predict(1))[1], [null, 80, (30 + 80) / 2]);
  });
  await t.test('is missing without an earlier day, or without a current load', async () => {
    assert.deepEqual(last, [null, null, null]);
    assert.deepEqual((await predict(1, '20T23:57:00'))[1], [null, 80, null]);
  });
});
