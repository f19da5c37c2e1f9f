import assert from 'node:assert/strict';
import { existsSync, readdirSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { startCluster } from '../../support/cluster.js';
import { eventually } from '../../support/eventually.js';
import { runGridd, temporaryFolder } from '../../support/grid.js';
import { rowsOf, runAll, scalarOf } from '../../support/sql-checks.js';

const ARGS = ['--member-timeout=10000'];
const NAMES = ['member-1', 'member-2', 'member-3'];

/** Moves money between accounts on every member, and logs each move, until `stop` is called. */
async function startTransfers(members) {
  const load = { acknowledged: [], isStopped: false };
  const transfer = async (client, account) => {
    while (!load.isStopped) {
      await runAll(
        client,
        'BEGIN',
        `UPDATE accounts SET balance = balance - 1 WHERE id = ${account}`,
        `UPDATE accounts SET balance = balance + 1 WHERE id = ${account + 1}`,
      );
      const id = await scalarOf(client, `INSERT INTO moves (payee) VALUES (${account + 1}) RETURNING id`);
      await client.query('COMMIT');
      load.acknowledged.push(id);
    }
  };
  const clients = await Promise.all([...members, ...members].map((member) => member.connect()));
  const done = Promise.all(clients.map((client, at) => transfer(client, 2 * at + 1)));
  load.stop = () => {
    load.isStopped = true;
    return done;
  };
  return load;
}

async function restore(from, dir) {
  const { status, stderr } = await runGridd(['restore', from, '--dir', dir]);
  assert.equal(status, 0, stderr);
  return dir;
}

async function assertRefused(cluster, dir, reason) {
  const member = await cluster.define({ dir });
  await assert.rejects(member.start(), reason);
}

test('a backup of a cluster', async (t) => {
  const root = temporaryFolder(t);
  const [backup, restored, shared] = ['backup', 'restored', 'shared'].map((name) => join(root, name));
  const old = await startCluster(t, { args: ARGS });
  const [first, second, third] = old.members;
  await runAll(
    first.client,
    `CREATE DISKSTORE side '${shared}'`,
    'CREATE TABLE accounts (id INT PRIMARY KEY, balance INT) PARTITION BY PRIMARY KEY BUCKETS 13 PERSISTENT',
    `CREATE TABLE moves (id INT GENERATED ALWAYS AS IDENTITY PRIMARY KEY, payee INT)
       PARTITION BY PRIMARY KEY BUCKETS 7 REDUNDANCY 1 PERSISTENT 'side' ASYNCHRONOUS`,
    'CREATE TABLE rates (id INT PRIMARY KEY) REPLICATE PERSISTENT',
    'CREATE TABLE scratch (id INT PRIMARY KEY) PARTITION BY PRIMARY KEY BUCKETS 5',
    'INSERT INTO accounts SELECT n, 0 FROM generate_series(1, 12) AS s(n)',
    'INSERT INTO rates VALUES (1), (2)',
    'INSERT INTO scratch VALUES (1)',
  );
  let acknowledged;

  await t.test('members on one machine each have their own folder of a disk store', () => {
    assert.equal(readdirSync(shared).length, 3);
  });

  await t.test('is taken under load, through any member, and never over other files', async () => {
    const load = await startTransfers(old.members);
    await eventually(() => assert.ok(load.acknowledged.length >= 30));
    acknowledged = [...load.acknowledged];
    const { status, stderr } = await runGridd(['backup', backup, '--port', second.port]);
    await load.stop();
    assert.equal(status, 0, stderr);
    assert.deepEqual(readdirSync(backup).sort(), NAMES);
    await assert.rejects(third.client.query('CALL sys.backup(?)', [backup]), { code: '58P02' });
    await third.client.query('INSERT INTO rates VALUES (3)');
  });

  await t.test('is not restored without one of its parts', async () => {
    renameSync(join(backup, 'member-2'), join(root, 'aside'));
    const { stderr } = await runGridd(['restore', backup, '--dir', restored]);
    renameSync(join(root, 'aside'), join(backup, 'member-2'));
    assert.match(stderr, /lacks the part of member-2/);
  });

  await t.test('a restored folder is refused by the cluster that it came from', async () => {
    await restore(backup, restored);
    await assertRefused(old, join(restored, 'member-3'), /restored from a backup/);
  });

  await t.test('fails by name while a bucket is offline, and writes nothing', async () => {
    await first.client.query('CALL sys.prepare_cluster_stop()');
    await third.stop();
    await assert.rejects(first.client.query('CALL sys.backup(?)', [join(root, 'partial')]), {
      code: '55000',
      message: /bucket \d+ of table "\w+\.accounts" is offline: every copy is away, on member-3/,
    });
    assert.ok(!existsSync(join(root, 'partial')));
    await Promise.all([first.kill(), second.kill()]);
  });

  const fresh = await startCluster(t, { members: 0, args: ARGS });

  await t.test('starts a cluster on a new etcd, with whole transactions and all that were acknowledged', async () => {
    for (const name of NAMES) await fresh.define({ dir: join(restored, name) });
    await Promise.all(fresh.members.map((member) => member.start()));
    const { client } = fresh.members[2];
    assert.equal(await scalarOf(client, 'SELECT sum(balance)::int FROM accounts'), 0);
    assert.deepEqual(
      await rowsOf(client, 'SELECT id, balance FROM accounts WHERE balance > 0 ORDER BY 1'),
      await rowsOf(client, 'SELECT payee, count(*)::int FROM moves GROUP BY 1 ORDER BY 1'),
    );
    const moves = new Set((await rowsOf(client, 'SELECT id FROM moves')).flat());
    assert.deepEqual(
      acknowledged.filter((id) => !moves.has(id)),
      [],
    );
    assert.deepEqual(await rowsOf(client, 'SELECT id FROM rates UNION ALL SELECT id FROM scratch ORDER BY 1'), [
      [1],
      [2],
    ]);
    assert.ok((await scalarOf(client, 'INSERT INTO moves (payee) VALUES (0) RETURNING id')) > Math.max(...moves));
    await runAll(client, 'CREATE TABLE later (id INT PRIMARY KEY)', 'INSERT INTO scratch VALUES (1), (2), (3)');
  });

  await t.test('a second copy of a member is refused by the cluster that its backup started', async () => {
    const again = await restore(join(backup, 'member-2'), join(root, 'again'));
    await assertRefused(fresh, again, /has gone on since the backup/);
  });
});
