// @weight 30 s
import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { eventually } from '../support/eventually.js';
import { spawnGrid } from '../support/grid.js';
import { range } from '../support/range.js';
import { listenerGrid } from './listener-grid.js';

const WRITERS = 4;
const KILLS = 3;
const IDS_PER_WRITER = 1_000_000;

/** Commits rows with rising ids until the server dies. Every third transaction is rolled back instead. */
async function writeUntilKilled(client, writer, confirmed) {
  try {
    for (let turn = 0; ; turn++) {
      const ids = range(writer.nextId, writer.nextId + (turn % 20));
      writer.nextId += ids.length;
      await client.query('BEGIN');
      await client.batch(
        'INSERT INTO notes VALUES (?, ?)',
        ids.map((id) => [id, 'x'.repeat(200)]),
      );
      await client.query(turn % 3 === 2 ? 'ROLLBACK' : 'COMMIT');
      if (turn % 3 !== 2) confirmed.push(...ids);
    }
  } catch (error) {
    if (error.name !== 'ConnectionError') throw error;
  }
}

/** Kills the server several times while writers and the listener are busy. Gives the ids whose commits were confirmed. */
async function killUnderLoad(grid, recording) {
  const writers = range(0, WRITERS - 1).map((index) => ({ nextId: index * IDS_PER_WRITER }));
  const confirmed = [];
  for (let kill = 0; kill < KILLS; kill++) {
    const clients = await Promise.all(writers.map(() => grid.connect()));
    const [rowGoal, batchGoal] = [confirmed.length + 500, recording.batches().length + 5];
    const loads = writers.map((writer, index) => writeUntilKilled(clients[index], writer, confirmed));
    await eventually(() => assert.ok(confirmed.length > rowGoal && recording.batches().length > batchGoal));
    await grid.kill();
    await Promise.all(loads);
    await grid.restart();
  }
  return confirmed;
}

const CASES = [
  { name: 'in the store of its table', options: '', module: 'Recorder' },
  { name: 'in another store', options: 'DISKSTORENAME spool', module: 'Recorder' },
  { name: 'whose listener writes to the grid', options: 'DISKSYNCHRONOUS false', module: 'Summer' },
  { name: 'in another store, whose listener writes to the grid', options: 'DISKSTORENAME spool', module: 'Summer' },
];

describe('kill -9 under load loses no event and invents none', { concurrency: 2 }, () => {
  for (const { name, options, module } of CASES) {
    test(`for a queue ${name}`, async (t) => {
      const { grid, sql, audit, recording } = await listenerGrid(t, {
        open: spawnGrid,
        first: 'CREATE DISKSTORE spool',
        module,
        options: `ENABLEPERSISTENCE true BATCHSIZE 37 ${options}`,
        intervalMs: 1,
        tableClauses: 'PERSISTENT',
      });
      await sql('CREATE TABLE sums (row_count BIGINT, id_sum BIGINT) PERSISTENT');
      await sql('INSERT INTO sums VALUES (0, 0)');
      const confirmed = await killUnderLoad(grid, recording);
      await audit.flush();

      const eventIdByRow = new Map();
      const lastByWriter = new Map();
      for (const { id, newRow, possibleDuplicate } of recording.events()) {
        if (eventIdByRow.has(newRow.id)) {
          assert.deepEqual([id, possibleDuplicate], [eventIdByRow.get(newRow.id), true]);
          continue;
        }
        const writer = Math.floor(newRow.id / IDS_PER_WRITER);
        assert.ok(newRow.id > (lastByWriter.get(writer) ?? -1), `row ${newRow.id} came out of order`);
        lastByWriter.set(writer, newRow.id);
        eventIdByRow.set(newRow.id, id);
      }
      const stored = (await sql('SELECT id FROM notes')).rows.map(({ id }) => id);
      assert.deepEqual(new Set(eventIdByRow.keys()), new Set(stored));
      assert.equal(new Set(eventIdByRow.values()).size, stored.length);
      assert.ok(confirmed.every((id) => eventIdByRow.has(id)));
      if (module !== 'Summer') return;
      const exactlyOnce = { row_count: stored.length, id_sum: stored.reduce((sum, id) => sum + id) };
      assert.deepEqual((await sql('SELECT * FROM sums')).rows, [exactlyOnce]);
    });
  }
});
