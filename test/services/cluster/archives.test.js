import assert from 'node:assert/strict';
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { askDuckDb, createStore, rowsOf } from '../../support/archives/archive-files.js';
import { startCluster } from '../../support/cluster.js';
import { eventually } from '../../support/eventually.js';
import { temporaryFolder } from '../../support/grid.js';
import { runAll, startBlocked } from '../../support/sql-checks.js';
import { CLASSPATH, linesOf, memberNamedBy, settle } from './queue-cluster.js';

const ALL = 'SELECT /*+ queryHDFS=true */ count(*), sum(n) FROM t';

test('archives and loaders in a cluster', async (t) => {
  const cluster = await startCluster(t, { args: [CLASSPATH] });
  const { members } = cluster;
  const clients = members.map(({ client }) => client);
  const [first, second, third] = clients;

  for (const [name, partitioning] of [
    ['by_key', 'PARTITION BY PRIMARY KEY REDUNDANCY 1'],
    ['by_other', 'PARTITION BY COLUMN (square) REDUNDANCY 1'],
    ['everywhere', 'REPLICATE'],
  ]) {
    await t.test(`a key that every member misses is loaded once, and stored once: ${partitioning}`, async (t) => {
      const path = join(temporaryFolder(t), 'keys');
      await first.query(`CREATE TABLE ${name} (n INT PRIMARY KEY, square INT) ${partitioning}`);
      await first.query(`CALL SYS.ATTACH_LOADER(NULL, '${name}', 'queues.Squares', ?)`, [path]);
      writeFileSync(`${path}.hold`, '');
      const read = (client, n) => rowsOf(client, `SELECT square FROM ${name} WHERE n = ?`, [n]);
      const reads = clients.map((client) => read(client, 7));
      await eventually(() => assert.notDeepEqual(linesOf(path), []));
      rmSync(`${path}.hold`);
      assert.deepEqual(await Promise.all(reads), [[[49]], [[49]], [[49]]]);
      for (const n of [1, 2, 3, 4]) assert.deepEqual(await read(clients[n % 3], n), [[n * n]]);
      assert.deepEqual(await read(second, -1), []);
      assert.deepEqual(linesOf(path), [7, 1, 2, 3, 4, -1]);
      assert.deepEqual(await rowsOf(third, `SELECT count(*), sum(square) FROM ${name}`), [[5, 79]]);
    });
  }

  const folder = await createStore(t, members[0]);
  const columns = '(id INT PRIMARY KEY, n INT)';
  const policies = 'REDUNDANCY 1 BUCKETS 7 EVICTION BY CRITERIA (n >= 0) EVICT INCOMING HDFSSTORE (s)';

  for (const [name, partitioning] of [
    ['t', 'PARTITION BY PRIMARY KEY'],
    ['u', 'PARTITION BY COLUMN (n)'],
  ]) {
    await t.test(`any member reads and changes evicted rows, queued or in files: ${partitioning}`, async () => {
      const all = ALL.replace(/t$/, name);
      await first.query(`CREATE TABLE ${name} ${columns} ${partitioning} ${policies}`);
      await first.query(`INSERT INTO ${name} SELECT g, g FROM generate_series(1, 10) g`);
      await second.query(`CALL SYS.HDFS_FLUSH_QUEUE('${name}', 0)`);
      await third.query(`INSERT INTO ${name} SELECT g, g FROM generate_series(11, 20) g`);
      for (const client of clients) {
        assert.deepEqual(await rowsOf(client, `SELECT count(*) FROM ${name}`), [[0]]);
        assert.deepEqual(await rowsOf(client, `SELECT n FROM ${name} WHERE id IN (3, 13, 33) ORDER BY n`), [[3], [13]]);
        assert.deepEqual(await rowsOf(client, all), [[20, 210]]);
      }
      for (const n of [0, 1, 2, 3])
        await assert.rejects(second.query(`INSERT INTO ${name} VALUES (4, ${n})`), { code: '23505' });
      assert.equal((await second.query(`UPDATE ${name} SET n = n + 100 WHERE id = 5`)).rowCount, 1);
      assert.equal((await third.query(`DELETE FROM ${name} WHERE id = 15`)).rowCount, 1);
      assert.deepEqual(await rowsOf(first, `SELECT n FROM ${name} WHERE id IN (5, 15)`), [[105]]);
      assert.deepEqual(await rowsOf(first, all), [[19, 295]]);
    });
  }

  await t.test('a snapshot sees a transaction in the archive whole, and goes on seeing the same', async () => {
    await second.query('BEGIN ISOLATION LEVEL REPEATABLE READ');
    assert.deepEqual(await rowsOf(second, ALL), [[19, 295]]);
    await first.query('UPDATE t SET n = n + 1 WHERE id IN (1, 2, 3)');
    assert.deepEqual(await rowsOf(second, ALL), [[19, 295]]);
    await second.query('COMMIT');
    assert.deepEqual(await rowsOf(second, ALL), [[19, 298]]);
  });

  await t.test('a total of evicted rows is the same in every read, while transfers commit', async () => {
    let isDone = false;
    const transfers = (async () => {
      for (let turn = 0; turn < 20; turn++) {
        await first.query(
          `UPDATE t SET n = n + ${turn % 2 ? -1 : 1} * CASE WHEN id = 10 THEN -2 ELSE 1 END WHERE id IN (10, 11, 12)`,
        );
      }
    })().finally(() => {
      isDone = true;
    });
    const read = async (client) => {
      while (!isDone) assert.deepEqual(await rowsOf(client, ALL), [[19, 298]]);
    };
    await Promise.all([transfers, read(second), read(third)]);
  });

  await t.test('a snapshot leaves out a commit that was queued before it, and decided after it', async () => {
    await first.query('CREATE TABLE added (n INT) REPLICATE');
    await first.query('INSERT INTO added VALUES (0)');
    const owner = await memberNamedBy(cluster, first, "SELECT member FROM sys.archived_tables WHERE table_name = 't'");
    const [other, slow] = members.filter((member) => member !== owner);
    const [writer, reader] = [await owner.connect(), await other.connect()];
    await runAll(writer, 'BEGIN', 'UPDATE t SET n = n + 5 WHERE id = 1', 'UPDATE added SET n = 5');
    await reader.query('BEGIN ISOLATION LEVEL REPEATABLE READ');
    let commit;
    try {
      // The snapshot waits for one member while the commit is queued, and the commit for another while that is taken.
      slow.pause();
      const snapshot = await startBlocked(reader, 'SELECT 1', owner.client);
      commit = await startBlocked(writer, 'COMMIT', other.client);
      owner.pause();
      slow.resume();
      await Promise.race([snapshot.result, sleep(500)]);
    } finally {
      for (const member of [slow, owner]) member.resume();
    }
    await commit.result;
    const [[added]] = await rowsOf(reader, 'SELECT n FROM added');
    assert.deepEqual(await rowsOf(reader, ALL), [[19, 298 + added]]);
    await runAll(reader, 'COMMIT', 'UPDATE t SET n = n - 5 WHERE id = 1');
  });

  await t.test('TRUNCATE and DROP flush the queue, and take it away', async () => {
    await second.query('TRUNCATE u');
    assert.deepEqual(await rowsOf(third, 'SELECT n FROM u WHERE id = 3'), []);
    await third.query('INSERT INTO u VALUES (3, 3)');
    await first.query('DROP TABLE u');
    assert.deepEqual(await askDuckDb(folder.replace(/t$/, 'u'), 'SELECT count(*)::int FROM files'), [[23]]);
    assert.deepEqual(await rowsOf(second, 'SELECT count(*) FROM sys.asynceventlisteners'), [[1]]);
  });

  await t.test('the files have each change once after the member that writes them is killed', async () => {
    await settle(first);
    const writer = await memberNamedBy(cluster, first, 'SELECT member FROM sys.archived_tables');
    const others = members.filter((member) => member !== writer);
    const { client } = others[0];
    let nextId = 100;
    let lastId = Number.POSITIVE_INFINITY;
    const insert = async (member) => {
      const own = await member.connect();
      while (nextId < lastId) {
        const id = nextId++;
        // A second try meets the row if the first has committed after all.
        await eventually(() => own.query('INSERT INTO t VALUES (?, 1) ON CONFLICT DO NOTHING', [id]));
        if (id % 10 === 0) await own.query(`CALL SYS.HDFS_FLUSH_QUEUE('t', 0)`);
      }
    };
    const inserting = Promise.all([...others, ...others].map(insert));
    await eventually(() => assert.ok(nextId > 125));
    await writer.kill();
    lastId = nextId + 25;
    await inserting;
    const count = lastId - 100;
    assert.deepEqual(await rowsOf(client, ALL), [[19 + count, 298 + count]]);
    await client.query(`CALL SYS.HDFS_FLUSH_QUEUE('t', 0)`);
    const filed = await askDuckDb(folder, 'SELECT count(*)::int, count(DISTINCT id)::int FROM files WHERE id >= 100');
    assert.deepEqual(filed, [[count, count]]);
  });
});
