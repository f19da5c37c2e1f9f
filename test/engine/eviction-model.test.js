// Random writes, reads and rollbacks on every kind of table, checked against a Map.
// @weight 15 s
import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { startGrid } from '../support/grid.js';
import { rowsOf, statsOf } from '../support/sql-checks.js';

const MAX_ROWS = 6;
const MEGABYTE = 1024 * 1024;
/** With notes this long, a megabyte holds between five and twenty rows. */
const LARGE_NOTE = 50_000;

const KINDS = [
  { clause: '' },
  { clause: `EVICTION BY LRUCOUNT ${MAX_ROWS} EVICTACTION OVERFLOW`, maxRows: MAX_ROWS },
  { clause: `EVICTION BY LRUCOUNT ${MAX_ROWS} EVICTACTION DESTROY`, maxRows: MAX_ROWS, destroys: true },
  { clause: 'EVICTION BY LRUMEMSIZE 1 EVICTACTION OVERFLOW', maxBytes: MEGABYTE },
  { clause: 'EVICTION BY LRUMEMSIZE 1 EVICTACTION DESTROY', maxBytes: MEGABYTE, destroys: true },
].flatMap((kind) => [
  kind,
  { ...kind, clause: `${kind.clause} PERSISTENT`, persistent: true },
  // Rows stay in memory until the disk has them, so only a table that destroys them is always within its limit.
  ...(kind.maxRows && kind.destroys
    ? [{ ...kind, clause: `${kind.clause} PERSISTENT ASYNCHRONOUS`, persistent: true }]
    : []),
]);

const id = fc.nat(24);
const amount = fc.option(fc.nat(5));
const step = (name, fields = {}, weight = 1) => ({
  weight,
  arbitrary: fc.record({ name: fc.constant(name), ...fields }),
});
const STEP = fc.oneof(
  step('insert', { id, amount, size: fc.integer({ min: 1, max: 4 }) }, 12),
  step('update', { id, amount, size: fc.integer({ min: 1, max: 4 }) }, 4),
  step('move', { id, to: id }, 2),
  step('delete', { id }, 2),
  step('read', { id }, 4),
  step('findByAmount', { amount: fc.nat(5) }, 2),
  step('scan'),
  step('begin', {}, 2),
  step('commit', {}, 2),
  step('rollback', {}, 2),
);

/** What the table should hold. `recency` has the keys from least to most recently used. */
class Model {
  rows = new Map();
  recency = [];
  /** While a transaction is open: the rows before it, the keys that it made, and the committed keys that it deleted. */
  open = null;

  constructor(client, kind) {
    this.client = client;
    this.kind = kind;
  }

  note(size) {
    return 'é'.repeat(this.kind.maxBytes ? (size * LARGE_NOTE) / 2 : size);
  }

  touch(key) {
    if (this.recency.includes(key)) this.recency = [...this.recency.filter((other) => other !== key), key];
  }

  /** Runs a write that the model says `fails` or changes `count` rows. A failure inside a transaction ends it. */
  async write(sql, values, { fails, count, apply }) {
    const isAlone = this.open === null;
    if (isAlone) this.start();
    if (fails) {
      await assert.rejects(this.client.query(sql, values), { code: '23505' });
      if (!isAlone) await this.client.query('ROLLBACK');
      this.undo();
      return;
    }
    assert.equal((await this.client.query(sql, values)).rowCount, count);
    if (count > 0) apply();
    if (isAlone) await this.settle();
  }

  add(key, row) {
    this.rows.set(key, row);
    this.open.written.push(key);
  }

  remove(key) {
    this.rows.delete(key);
    this.recency = this.recency.filter((other) => other !== key);
    this.open.deleted.unshift(key);
    this.open.written.push(key);
  }

  insert({ id, amount, size }) {
    const row = [id, amount, this.note(size)];
    return this.write('INSERT INTO t VALUES (?, ?, ?)', row, {
      fails: this.rows.has(id),
      count: 1,
      apply: () => this.add(id, row),
    });
  }

  update({ id, amount, size }) {
    this.touch(id);
    return this.write('UPDATE t SET amount = ?, note = ? WHERE id = ?', [amount, this.note(size), id], {
      count: Number(this.rows.has(id)),
      apply: () => this.add(id, [id, amount, this.note(size)]),
    });
  }

  move({ id, to }) {
    const row = this.rows.get(id);
    this.touch(id);
    return this.write('UPDATE t SET id = ? WHERE id = ?', [to, id], {
      fails: row !== undefined && to !== id && this.rows.has(to),
      count: Number(row !== undefined),
      apply: () => {
        if (to !== id) this.remove(id);
        this.add(to, row.with(0, to));
      },
    });
  }

  delete({ id }) {
    return this.write('DELETE FROM t WHERE id = ?', [id], {
      count: Number(this.rows.has(id)),
      apply: () => this.remove(id),
    });
  }

  async read({ id }) {
    const row = this.rows.get(id);
    assert.deepEqual(await rowsOf(this.client, 'SELECT * FROM t WHERE id = ?', [id]), row ? [row] : []);
    this.touch(id);
  }

  async findByAmount({ amount }) {
    const found = await rowsOf(this.client, 'SELECT id FROM t WHERE amount = ? ORDER BY id', [amount]);
    assert.deepEqual(
      found.flat(),
      this.sorted().flatMap((row) => (row[1] === amount ? [row[0]] : [])),
    );
  }

  async scan() {
    const found = await rowsOf(this.client, 'SELECT * FROM t');
    assert.deepEqual(
      found.sort((a, b) => a[0] - b[0]),
      this.sorted(),
    );
  }

  async begin() {
    if (this.open !== null) return;
    await this.client.query('BEGIN');
    this.start();
  }

  async commit() {
    if (this.open === null) return;
    await this.client.query('COMMIT');
    await this.settle();
  }

  async rollback() {
    if (this.open === null) return;
    await this.client.query('ROLLBACK');
    this.undo();
  }

  sorted() {
    return [...this.rows.values()].sort((a, b) => a[0] - b[0]);
  }

  start() {
    this.open = { before: new Map(this.rows), written: [], deleted: [] };
  }

  /** A rollback brings deleted rows back as just used. */
  undo() {
    const { before, deleted } = this.open;
    this.rows = before;
    this.open = null;
    const revived = [...new Set(deleted.toReversed())].reverse().filter((key) => before.has(key));
    this.recency = [...this.recency.filter((key) => !revived.includes(key)), ...revived];
  }

  /** After a commit: new rows join the order, and the table must be within its limit, having lost only its oldest rows. */
  async settle() {
    const { maxRows = Infinity, maxBytes = Infinity, destroys } = this.kind;
    for (const key of this.open.written) if (this.rows.has(key) && !this.recency.includes(key)) this.recency.push(key);
    this.open = null;
    const stats = await statsOf(this.client, 't');
    assert.ok(stats.rows_in_memory <= maxRows && stats.memory_bytes <= maxBytes, JSON.stringify(stats));
    assert.equal(stats.rows_in_memory + stats.rows_on_disk, stats.row_count);
    const lostCount = this.rows.size - stats.row_count;
    if (!destroys) assert.equal(lostCount, 0);
    else if (maxRows < Infinity) assert.equal(stats.row_count, Math.min(this.rows.size, maxRows));
    else if (lostCount > 0)
      assert.ok(stats.memory_bytes > maxBytes - 4.1 * LARGE_NOTE, 'more was destroyed than had to be');
    for (const key of this.recency.splice(0, lostCount)) this.rows.delete(key);
  }
}

for (const kind of KINDS) {
  test(`a table behaves as the model does: ${kind.clause || 'no eviction'}`, async (t) => {
    const grid = await startGrid(t);
    let model;
    const property = fc.asyncProperty(fc.array(STEP, { minLength: 60, maxLength: 90 }), async (steps) => {
      const { client } = grid;
      if (client.transactionStatus !== 'idle') await client.query('ROLLBACK');
      await client.query('DROP TABLE IF EXISTS t');
      await client.query(
        `CREATE TABLE t (id INT PRIMARY KEY, amount INT, note TEXT) PARTITION BY COLUMN (amount) ${kind.clause}`,
      );
      await client.query('CREATE INDEX t_amount ON t (amount)');
      model = new Model(client, kind);
      for (const each of steps) await model[each.name](each);
      await model.rollback();
      await model.scan();
    });
    await fc.assert(property, { seed: Number(process.env.SEED ?? 20), numRuns: Number(process.env.RUNS ?? 6) });

    await grid.restart();
    model.client = grid.client;
    if (!kind.persistent) model.rows.clear();
    await model.scan();
    await model.findByAmount({ amount: 1 });
    const [[bucketTotal]] = await rowsOf(grid.client, 'SELECT CAST(sum(row_count) AS INT) FROM sys.buckets');
    assert.equal(bucketTotal, model.rows.size);
  });
}
