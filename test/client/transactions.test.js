import assert from 'node:assert/strict';
import { test } from 'node:test';
import { startGrid } from '../support/grid.js';

const INSERT = 'INSERT INTO t VALUES (?)';

async function start(t) {
  const grid = await startGrid(t);
  await grid.client.query('CREATE TABLE t (id INT PRIMARY KEY)');
  const observer = await grid.connect();
  const ids = async () => (await observer.query('SELECT id FROM t ORDER BY id')).rows.map(({ id }) => id);
  return { ...grid, ids };
}

test('a transaction commits when its callback returns', async (t) => {
  const { client, ids } = await start(t);
  let escaped;
  const outcome = await client.transaction(async (tx) => {
    escaped = tx;
    await tx.query(INSERT, [1]);
    await (await tx.prepare(INSERT)).batch([[2], [3]]);
    assert.equal(client.transactionStatus, 'active');
    assert.deepEqual(await ids(), []);
    return 'done';
  });
  assert.deepEqual([outcome, client.transactionStatus, await ids()], ['done', 'idle', [1, 2, 3]]);
  await assert.rejects(escaped.query(INSERT, [4]), { code: '25P01' });
});

test('calls on the client wait for a transaction, so its rollback does not take them along', async (t) => {
  const { client, ids } = await start(t);
  const before = client.query(INSERT, [1]);
  let during;
  const failing = client.transaction(async (tx) => {
    await tx.query(INSERT, [2]);
    during = client.query(INSERT, [3]);
    await tx.batch(INSERT, [[4]]);
    throw new Error('changed my mind');
  });
  const after = client.batch(INSERT, [[5]]);
  await assert.rejects(failing, /changed my mind/);
  await Promise.all([before, during, after]);
  assert.deepEqual(await ids(), [1, 3, 5]);
});

test('transactions started together run one after another', async (t) => {
  const { client, ids } = await start(t);
  await client.query(INSERT, [0]);
  const increment = (fails) =>
    client.transaction(async (tx) => {
      const [{ id }] = (await tx.query('SELECT id FROM t')).rows;
      await tx.query('UPDATE t SET id = ?', [id + 1]);
      if (fails) throw new Error('no');
    });
  await Promise.allSettled(Array.from({ length: 30 }, (_, index) => increment(index % 3 === 0)));
  assert.deepEqual(await ids(), [20]);
});

test('a failure that the callback swallows is not reported as a commit', async (t) => {
  const { client, ids } = await start(t);
  for (const fail of [
    (tx) => tx.query(INSERT, [1]),
    (tx) => tx.query(INSERT, ['x']),
    (tx) => tx.batch(INSERT, [[1]]),
  ]) {
    const swallowing = client.transaction(async (tx) => {
      await tx.query(INSERT, [1]);
      await fail(tx).catch(() => {});
    });
    await assert.rejects(swallowing, { code: '25P02' });
  }
  assert.deepEqual(await ids(), []);
});

test('a callback that awaits the client gets an error, not a deadlock', async (t) => {
  const { connect, ids } = await start(t);
  const client = await connect({ idleTransactionWaitMs: 20 });
  await assert.rejects(
    client.transaction(() => client.query(INSERT, [1])),
    { code: '25000', hint: /on tx/ },
  );
  await assert.rejects(
    client.transaction(() => client.transaction(() => {})),
    { code: '25000' },
  );
  await client.transaction((tx) => tx.query(INSERT, [2]));
  assert.deepEqual(await ids(), [2]);
});

test('transaction() does not take over a block that BEGIN opened', async (t) => {
  const { client, ids } = await start(t);
  await client.query('BEGIN');
  await client.query(INSERT, [1]);
  await assert.rejects(
    client.transaction(() => {}),
    { code: '25001' },
  );
  assert.deepEqual(await ids(), []);
  await client.query('COMMIT');
  assert.deepEqual(await ids(), [1]);
});

test('closing rejects the calls of a transaction and those behind it, and rolls back', async (t) => {
  const { client, connect, ids } = await start(t);
  const closing = client.transaction(async (tx) => {
    await tx.query(INSERT, [1]);
    await client.close();
  });
  const waiting = client.query(INSERT, [2]);
  await Promise.all([closing, waiting].map((call) => assert.rejects(call, { name: 'ConnectionError', code: '08003' })));
  await (await connect()).query(INSERT, [1]);
  assert.deepEqual(await ids(), [1]);
});
