import assert from 'node:assert/strict';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { startCluster } from '../../support/cluster.js';
import { rowsOf, scalarOf } from '../../support/sql-checks.js';

/** Longer than a hand-over first waits for. */
const TRANSACTION_MS = 700;
const WRITERS = 4;

test('a bucket moves although it is never without an open transaction', async (t) => {
  const { members } = await startCluster(t, { members: 2, args: ['--member-timeout=20000'] });
  await members[0].client.query('CREATE TABLE t (id SERIAL PRIMARY KEY) PARTITION BY PRIMARY KEY BUCKETS 1');
  const owner = await scalarOf(members[0].client, "SELECT primary_member FROM sys.buckets WHERE table_name = 't'");
  const [leaver, stayer] = members[0].name === owner ? members : members.toReversed();
  let isOver = false;
  let committed = 0;
  const writers = Array.from({ length: WRITERS }, async (_, index) => {
    const client = await stayer.connect();
    await sleep((index * TRANSACTION_MS) / WRITERS);
    for (; !isOver; committed++) {
      await client.transaction((tx) => tx.query('INSERT INTO t DEFAULT VALUES').then(() => sleep(TRANSACTION_MS)));
    }
  });
  await sleep(TRANSACTION_MS);
  await leaver.stop();
  isOver = true;
  await Promise.all(writers);
  assert.deepEqual(await rowsOf(stayer.client, 'SELECT count(*) FROM t'), [[committed]]);
});
