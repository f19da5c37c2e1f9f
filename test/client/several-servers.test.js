import assert from 'node:assert/strict';
import { test } from 'node:test';
import { connect } from 'gridd/client';
import { eventually } from '../support/eventually.js';
import { afterTest, startGrid } from '../support/grid.js';
import { startRelay } from '../support/relay.js';

test('what the driver offers for clusters works with a single server', async (t) => {
  const { client, port } = await startGrid(t);
  await client.query('CREATE TABLE notes (id INT PRIMARY KEY, body TEXT)');

  await t.test('a client takes the first server that answers, and moves to another with its settings', async (t) => {
    const relays = [await startRelay(t, port), await startRelay(t, port), await startRelay(t, port)];
    relays[0].isDown = true;
    const moving = await connect({ servers: relays.map((relay) => `127.0.0.1:${relay.port}`) });
    afterTest(t, () => moving.close());
    await moving.query("SET TIME ZONE 'Asia/Tokyo'");
    relays[1].cut();
    await assert.rejects(moving.query('SELECT 1'), { code: '08006', outcomeUnknown: true });
    assert.deepEqual((await moving.query('SHOW timezone', [], { rowMode: 'array' })).rows, [['Asia/Tokyo']]);
    assert.deepEqual(
      relays.map((relay) => relay.connectionCount),
      [0, 1, 1],
    );
    await assert.rejects(connect({ servers: [{ host: '127.0.0.1', port: relays[0].port }] }), { code: '08001' });
  });

  await t.test('so does a subscription', async (t) => {
    await client.query('CREATE ASYNCEVENTLISTENER feed (BATCHTIMEINTERVAL 1)');
    await client.query('CREATE TABLE parcels (id INT PRIMARY KEY) ASYNCEVENTLISTENER (feed)');
    const relays = [await startRelay(t, port), await startRelay(t, port)];
    const moving = await connect(`servers=${relays.map((relay) => `127.0.0.1:${relay.port}`)}`);
    afterTest(t, () => moving.close());
    const seen = new Set();
    await moving.subscribe('feed', (events) => void seen.add(events[0].primaryKey.id));
    relays[0].isDown = true;
    relays[0].cut();
    await client.query('INSERT INTO parcels VALUES (1)');
    await eventually(() => assert.deepEqual([...seen], [1]));
  });

  await t.test('a split batch says which of its parts were applied', async () => {
    const large = 'x'.repeat(400_000);
    assert.deepEqual(await client.batch('INSERT INTO notes VALUES (?, ?)', [[2, '']], { split: true }), [1]);
    const sets = [1, 2, 3].map((id) => [id, large]);
    await assert.rejects(client.batch('INSERT INTO notes VALUES (?, ?)', sets, { split: true }), {
      name: 'BatchError',
      code: '23505',
      setIndex: 1,
      counts: [1, null, 1],
      unknown: [],
    });
    assert.deepEqual((await client.query('SELECT count(*) AS n FROM notes')).rows, [{ n: 3 }]);
  });
});
