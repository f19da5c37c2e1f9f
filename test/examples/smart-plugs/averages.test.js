import assert from 'node:assert/strict';
import { test } from 'node:test';
import { runBatchJob } from '../../../examples/smart-plugs/batch-job.mjs';
import { insertReadings } from '../../../examples/smart-plugs/loader/feed.mjs';
import { waitForAverages } from '../../../examples/smart-plugs/schema.mjs';
import { eventually } from '../../support/eventually.js';
import { spawnGrid } from '../../support/grid.js';
import { startPlugGrid } from '../../support/smart-plugs.js';

/** Ten minutes before a Monday begins. It is in the future, so that nothing is evicted unless a test wants it. */
const START = Date.UTC(2200, 0, 5, 23, 50) / 1000;

/** Six plugs report every ten seconds. A double holds the sums of these REALs exactly, in any order. */
function readings(firstId, count, start = START) {
  return Array.from({ length: count }, (_, at) => {
    const id = firstId + at;
    const plug = id % 6;
    const watts = 1 + ((id * 7919) % 5000) / 10;
    return { id, second: start + 10 * Math.floor(id / 6), watts, plug, household: plug % 2, house: plug % 3 };
  });
}

async function plainSql(client) {
  const { rows } = await client.query(`
    SELECT house_id, household_id, plug_id, timestamp / 86400 AS epoch_day,
           CAST(EXTRACT(DOW FROM to_timestamp(timestamp) AT TIME ZONE 'UTC') AS INT) AS weekday,
           timestamp % 86400 / 300 AS time_slice, AVG(value) AS average, COUNT(*) AS event_count
    FROM raw_sensor GROUP BY 1, 2, 3, 4, 5, 6 ORDER BY 3, 4, 6`);
  return rows;
}

async function kept(client) {
  await waitForAverages(client);
  const { rows } = await client.query(`
    SELECT house_id, household_id, plug_id, epoch_day, weekday, time_slice, total_load / event_count AS average,
           event_count
    FROM load_averages ORDER BY 3, 4, 6`);
  return rows;
}

test('the listener agrees with plain SQL, across batches and midnight', async (t) => {
  const { client } = await startPlugGrid(t);
  for (let id = 0; id < 700; id += 100) {
    await insertReadings(client, readings(id, 100));
    await waitForAverages(client);
  }
  const expected = await plainSql(client);
  assert.equal(expected.length, 6 * 4);
  assert.deepEqual(await kept(client), expected);
});

test('the batch job alone agrees with plain SQL, and a second run changes nothing', async (t) => {
  const { client } = await startPlugGrid(t);
  assert.deepEqual(await runBatchJob(client), { files: 0, readings: 0, averages: 0 });
  await client.query('ALTER TABLE raw_sensor SET ASYNCEVENTLISTENER ()');
  await insertReadings(client, readings(0, 400));
  assert.deepEqual(await kept(client), []);
  assert.deepEqual(await runBatchJob(client), { files: 1, readings: 400, averages: 18 });

  await insertReadings(client, readings(400, 300));
  for (let run = 0; run < 2; run++) {
    assert.deepEqual(await runBatchJob(client), { files: 2, readings: 700, averages: 24 });
    assert.deepEqual(await kept(client), await plainSql(client));
  }
  assert.deepEqual((await client.query('SELECT * FROM load_averages_shadow')).rows, []);
});

test('batch jobs that run while readings arrive count none twice and lose none', async (t) => {
  const grid = await startPlugGrid(t);
  await insertReadings(grid.client, readings(0, 6));
  let isRunning = true;
  const jobs = Promise.all([1, 2].map(async () => runBatchJob(await grid.connect()))).finally(() => {
    isRunning = false;
  });
  for (let id = 6; isRunning; id += 6) await insertReadings(grid.client, readings(id, 6));
  await jobs;
  assert.deepEqual(await kept(grid.client), await plainSql(grid.client));
});

test('readings and totals that meet in one batch are applied in the order of their commits', async (t) => {
  const { client } = await startPlugGrid(t);
  const feedBack = (belowId) =>
    client.query(
      `INSERT INTO load_averages_shadow
       SELECT house_id, household_id, plug_id, timestamp / 86400, weekday, time_slice, SUM(value::FLOAT8), COUNT(*)
       FROM raw_sensor WHERE id < ? GROUP BY 1, 2, 3, 4, 5, 6`,
      [belowId],
    );
  await insertReadings(client, readings(0, 12));
  await waitForAverages(client);
  await client.query('DELETE FROM load_averages WHERE house_id = 0');
  await client.query("CALL SYS.STOP_ASYNC_EVENT_LISTENER('aggregator')");
  await insertReadings(client, readings(12, 6));
  await feedBack(18);
  await feedBack(6);
  await insertReadings(client, readings(18, 6));
  await feedBack(18);
  await client.query("CALL SYS.START_ASYNC_EVENT_LISTENER('aggregator')");
  assert.deepEqual(await kept(client), await plainSql(client));
});

test('readings older than ten minutes are evicted, and the batch job rebuilds their averages', async (t) => {
  const { client } = await startPlugGrid(t);
  const nowSecond = Math.floor(Date.now() / 1000);
  await insertReadings(client, [...readings(0, 60, nowSecond - 700), ...readings(60, 6, nowSecond - 500)]);
  const expected = await plainSql(client);
  await client.query('ALTER TABLE raw_sensor SET EVICTION FREQUENCY 1 SECONDS');
  await eventually(async () => {
    assert.deepEqual((await client.query('SELECT MIN(id), COUNT(*) FROM raw_sensor')).rows, [{ min: 60, count: 6 }]);
  });
  assert.deepEqual(await kept(client), expected);

  await client.query('DELETE FROM load_averages');
  await runBatchJob(client);
  assert.deepEqual(await kept(client), expected);
});

test('after SIGKILL, the listener and the archive have each reading once', async (t) => {
  const grid = await startPlugGrid(t, spawnGrid);
  await insertReadings(grid.client, readings(0, 1000));
  await waitForAverages(grid.client);
  await insertReadings(grid.client, readings(1000, 9000));
  const expected = await plainSql(grid.client);
  await grid.kill();
  await grid.restart();
  assert.deepEqual(await kept(grid.client), expected);
  assert.equal((await runBatchJob(grid.client)).readings, 10_000);
  assert.deepEqual(await kept(grid.client), expected);
});
