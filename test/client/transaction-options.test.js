import assert from 'node:assert/strict';
import { test } from 'node:test';
import { ENDLESS, startWithParcels } from '../support/parcels.js';

test("a transaction has the level that it names, or else the connection's", async (t) => {
  const { client, connect } = await startWithParcels(t, 1);
  const snapshots = await connect({ isolation: 'repeatable read' });
  const other = await connect();
  const seesChange = async (tx) => {
    const read = async () => (await tx.query('SELECT grams FROM parcels')).rows[0].grams;
    const before = await read();
    await other.query('UPDATE parcels SET grams = grams + 1');
    return (await read()) !== before;
  };
  assert.equal(await client.transaction(seesChange), true);
  assert.equal(await client.transaction(seesChange, { isolation: 'repeatable read' }), false);
  assert.equal(await snapshots.transaction(seesChange), false);
  assert.equal(await snapshots.transaction(seesChange, { isolation: 'read committed' }), true);
  await assert.rejects(client.transaction(seesChange, { isolation: 'serializable' }), { code: '0A000' });
  await assert.rejects(client.transaction(seesChange, { isolation: 'read committed; DROP TABLE parcels' }), {
    code: '22023',
  });
  await assert.rejects(
    client.transaction((tx) => tx.query('DELETE FROM parcels'), { readOnly: true }),
    { code: '25006' },
  );
  assert.equal(client.transactionStatus, 'idle');
});

test('a signal rolls a transaction back, whether it is waiting, running a statement or between two', async (t) => {
  const { client, ids } = await startWithParcels(t, 1);
  for (const then of [(tx, abort) => [tx.query(ENDLESS), setTimeout(abort, 10)][0], (_, abort) => abort()]) {
    const controller = new AbortController();
    const work = async (tx) => {
      await tx.query('DELETE FROM parcels');
      await then(tx, () => controller.abort());
    };
    await assert.rejects(client.transaction(work, { signal: controller.signal }), { code: '57014' });
  }
  await assert.rejects(client.transaction(assert.fail, { signal: AbortSignal.abort() }), { code: '57014' });
  await client.transaction(async () => {
    const signal = AbortSignal.timeout(10);
    await assert.rejects(client.query('DELETE FROM parcels', [], { signal }), { code: '57014' });
    await assert.rejects(client.transaction(assert.fail, { signal }), { code: '57014' });
  });
  assert.deepEqual(await ids(), [1]);
});
