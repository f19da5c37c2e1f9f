import assert from 'node:assert/strict';
import { test } from 'node:test';
import { ConnectionError, createPool } from 'gridd/client';
import { afterTest } from '../support/grid.js';
import { startWithParcels } from '../support/parcels.js';
import { startRelay } from '../support/relay.js';

const INSERT = 'INSERT INTO marks VALUES (?)';
const WRITERS = 6;
const ROUNDS = 30;

/** Each way writes its number twice, in one transaction. */
const WAYS = [
  (pool, n) => pool.query('INSERT INTO marks VALUES (?), (?)', [n, n]),
  (pool, n) => pool.batch(INSERT, [[n], [n]]),
  (pool, n) =>
    pool.transaction(async (tx) => {
      // A careless caller, who goes on after a failure.
      await tx.query(INSERT, [n]).catch(() => {});
      await tx.query(INSERT, [n]);
    }),
];

for (const reconnect of [false, true]) {
  test(`under broken connections, a write lands once, or not at all if its error says so (reconnect: ${reconnect})`, async (t) => {
    const { client, port } = await startWithParcels(t);
    await client.query('CREATE TABLE marks (n INT)');
    const relay = await startRelay(t, port);
    const pool = createPool({ port: relay.port, maxConnections: 3, reconnect });
    afterTest(t, () => pool.close());
    const allowedCounts = new Map();
    const write = async (writer) => {
      for (let round = 0; round < ROUNDS; round++) {
        const n = round * WRITERS + writer;
        if (n % 17 === 0) setImmediate(relay.cut);
        try {
          await WAYS[(round + writer) % WAYS.length](pool, n);
          allowedCounts.set(n, [2]);
        } catch (error) {
          assert.ok(error instanceof ConnectionError, error.stack);
          allowedCounts.set(n, error.outcomeUnknown ? [0, 2] : [0]);
        }
      }
    };
    await Promise.all(Array.from({ length: WRITERS }, (_, writer) => write(writer)));

    const { rows } = await client.query('SELECT n, count(*) FROM marks GROUP BY n', [], { rowMode: 'array' });
    const counts = new Map(rows);
    for (const [n, allowed] of allowedCounts) assert.ok(allowed.includes(counts.get(n) ?? 0), `mark ${n}`);
    assert.ok(counts.size > 0 && relay.connectionCount > 3);
    assert.deepEqual([pool.waitingCount, pool.size <= 3, pool.idleCount], [0, true, pool.size]);
  });
}
