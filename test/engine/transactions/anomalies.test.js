import assert from 'node:assert/strict';
import { test } from 'node:test';
import { startGrid } from '../../support/grid.js';
import { playAnomalies } from '../../support/isolation/play-anomalies.js';
import { connectPg } from '../../support/postgres/pg-client.js';

const TABLE_KINDS = {
  plain: '',
  overflowing: 'EVICTION BY LRUCOUNT 1 EVICTACTION OVERFLOW',
  persistent: 'PARTITION BY PRIMARY KEY PERSISTENT',
};

/** The server reads its sockets by turns, so it cannot answer one several times while another waits unread. */
async function untilBlocked(observer) {
  for (let turn = 0; turn < 3; turn++) await observer.query('SELECT 1');
}

for (const [kind, clauses] of Object.entries(TABLE_KINDS)) {
  test(`isolation anomalies on ${kind} tables`, async (t) => {
    const { port } = await startGrid(t);
    await playAnomalies(t, port, { clauses, untilBlocked });
  });
}

test('SERIALIZABLE is refused, not weakened', async (t) => {
  const { port } = await startGrid(t);
  const client = await connectPg(t, port);
  for (const sql of [
    'BEGIN ISOLATION LEVEL SERIALIZABLE',
    'BEGIN; SET TRANSACTION ISOLATION LEVEL SERIALIZABLE',
    'SET SESSION CHARACTERISTICS AS TRANSACTION ISOLATION LEVEL SERIALIZABLE',
    "SET default_transaction_isolation = 'serializable'",
  ]) {
    await assert.rejects(client.query(sql), { code: '0A000' }, sql);
    await client.query('ROLLBACK');
  }
});
