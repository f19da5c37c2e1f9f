// Slow readers must each see one snapshot, exactly, while rows change and move between memory and disk under them.

import assert from 'node:assert/strict';
import { test } from 'node:test';
import { eventually } from '../support/eventually.js';
import { startGrid } from '../support/grid.js';
import { seededRandom } from '../support/seeded-random.js';
import { rowsOf, runAll, statsOf } from '../support/sql-checks.js';

const KEY_COUNT = 150;
const byId = (a, b) => a[0] - b[0];
const byRank = (a, b) => a[1] - b[1] || byId(a, b);

/** Each query, and its answer from all the rows. Those without ORDER BY are compared in order of id. */
const QUERIES = [
  ['SELECT id, rank FROM t', (rows) => rows],
  ['SELECT id, rank FROM t WHERE rank BETWEEN 3 AND 14', (rows) => rows.filter(([, rank]) => rank >= 3 && rank <= 14)],
  ['SELECT id, rank FROM t WHERE rank >= 0 ORDER BY rank, id', (rows) => rows.toSorted(byRank)],
  ["SELECT id, rank FROM t WHERE name > '' ORDER BY name DESC", (rows) => rows.toReversed()],
];

async function openReader(client, [sql, answer], model) {
  const iterator = client.stream(sql, [], { rowMode: 'array', pageRows: 2 })[Symbol.asyncIterator]();
  const expected = answer([...model].sort(byId));
  const found = [];
  const advance = async () => {
    const { done, value } = await iterator.next();
    if (!done) found.push(value);
    else assert.deepEqual(sql.includes('ORDER BY') ? found : found.sort(byId), expected, sql);
    return !done;
  };
  return (await advance()) ? advance : null;
}

async function runScenario(grid, clause, keyLength, seed) {
  const random = seededRandom(seed);
  const nameOf = (id) => String(id).padStart(keyLength, '0');
  const [writer, reader, repeater] = [grid.client, await grid.connect(), await grid.connect()];
  await runAll(
    writer,
    'DROP TABLE IF EXISTS t',
    `CREATE TABLE t (name TEXT PRIMARY KEY, id INT NOT NULL, rank INT) ${clause}`,
    'CREATE INDEX t_rank ON t (rank)',
  );
  let committed = new Map(Array.from({ length: KEY_COUNT - 30 }, (_, id) => [id, random.integer(20)]));
  await writer.batch(
    'INSERT INTO t VALUES (?, ?, ?)',
    [...committed].map(([id, rank]) => [nameOf(id), id, rank]),
  );
  let readers = [];
  let repeated = null;

  const advanceReaders = async () => {
    for (const [i, advance] of readers.entries()) {
      for (let count = random.integer(6); count > 0 && readers[i]; count--) if (!(await advance())) readers[i] = null;
    }
    readers = readers.filter(Boolean);
    if (readers.length < 3 && random.chance(0.1))
      readers.push(await openReader(reader, random.pick(QUERIES), committed));
  };
  const change = async (model) => {
    const [id, rank] = [random.integer(KEY_COUNT), random.integer(20)];
    if (random.chance(0.04)) {
      // Statements of many rows share their versions.
      const ids = Array.from({ length: 90 }, (_, i) => (id + i) % KEY_COUNT);
      if (random.chance(0.3)) {
        await writer.query('DELETE FROM t WHERE id = ANY(?)', [ids]);
        for (const each of ids) model.delete(each);
      } else {
        const rows = ids.map((each) => `('${nameOf(each)}', ${each}, ${rank})`);
        await writer.query(`INSERT INTO t VALUES ${rows} ON CONFLICT DO NOTHING`);
        for (const each of ids) if (!model.has(each)) model.set(each, rank);
      }
    } else if (random.chance(0.4)) {
      const found = await rowsOf(writer, 'SELECT rank FROM t WHERE name = ?', [nameOf(id)]);
      assert.deepEqual(found, model.has(id) ? [[model.get(id)]] : []);
    } else if (random.chance(0.25)) {
      assert.equal(
        (await writer.query('DELETE FROM t WHERE name = ?', [nameOf(id)])).rowCount,
        Number(model.delete(id)),
      );
    } else {
      await writer.query('PUT INTO t VALUES (?, ?, ?)', [nameOf(id), id, rank]);
      model.set(id, rank);
    }
  };

  for (let round = 0; round < 150; round++) {
    if (random.chance(0.3)) {
      const pending = new Map(committed);
      await writer.query('BEGIN');
      for (let count = random.integer(8); count > 0; count--) await change(pending);
      await advanceReaders();
      const commits = random.chance(0.6);
      await writer.query(commits ? 'COMMIT' : 'ROLLBACK');
      if (commits) committed = pending;
    } else {
      await change(committed);
    }
    await advanceReaders();
    if (!random.chance(0.1)) continue;
    if (repeated === null) await repeater.query('BEGIN ISOLATION LEVEL REPEATABLE READ');
    repeated ??= new Map(committed);
    const advance = await openReader(repeater, random.pick(QUERIES), repeated);
    while (await advance?.());
    if (random.chance(0.4)) {
      await repeater.query('COMMIT');
      repeated = null;
    }
  }
  for (const advance of readers) while (await advance?.());
  if (repeated !== null) await repeater.query('COMMIT');
  assert.equal((await statsOf(writer, 't')).row_count, committed.size);

  // With no reader left, no version may keep a row's memory.
  await writer.query('DELETE FROM t');
  await eventually(async () => {
    const stats = await statsOf(writer, 't');
    assert.deepEqual([stats.row_count, stats.rows_on_disk], [0, 0]);
    assert.ok(stats.memory_bytes <= 128, `${stats.memory_bytes} bytes are still in use`);
  });
}

const CLAUSES = [
  '',
  'PERSISTENT',
  'EVICTION BY LRUCOUNT 40',
  'EVICTION BY LRUCOUNT 40 PERSISTENT',
  "EVICTION BY LRUCOUNT 40 PERSISTENT 'quick' ASYNCHRONOUS",
];

for (const clause of CLAUSES) {
  // Keys of 2,500 characters are longer than LMDB's, and differ only past its limit.
  for (const keyLength of clause.startsWith('EVICTION') ? [3, 2500] : [3]) {
    test(`readers see their snapshots: ${clause || 'in memory'}, keys of ${keyLength} characters`, async (t) => {
      const grid = await startGrid(t);
      await grid.client.query('CREATE DISKSTORE quick TIMEINTERVAL 5');
      for (let seed = 1; seed <= Number(process.env.RUNS ?? 1); seed++)
        await runScenario(grid, clause, keyLength, seed);
    });
  }
}
