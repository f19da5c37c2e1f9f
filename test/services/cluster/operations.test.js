// Members join, leave and come back, and buckets follow.
// @weight 25 s

import assert from 'node:assert/strict';
import { test } from 'node:test';
import { startCluster } from '../../support/cluster.js';
import { eventually } from '../../support/eventually.js';
import { seededRandom } from '../../support/seeded-random.js';
import { rowsOf, scalarOf } from '../../support/sql-checks.js';

const untilReady = (client, where = 'true') =>
  eventually(async () =>
    assert.deepEqual(await rowsOf(client, `SELECT DISTINCT state FROM sys.buckets WHERE ${where}`), [['ready']]),
  );

/** By member, how many of the table's buckets it is the primary of, and how many it has a copy of. */
async function sharesOf(client, table) {
  const shares = {};
  for (const [primary, spares] of await rowsOf(
    client,
    `SELECT primary_member, copy_members FROM sys.buckets WHERE table_name = '${table}'`,
  )) {
    for (const name of [primary, ...spares.split(',').filter(Boolean)]) {
      shares[name] ??= { primaries: 0, copies: 0 };
      shares[name].copies++;
    }
    shares[primary].primaries++;
  }
  return shares;
}

/** Orders with their lines, written and read until `stop`. No statement may fail. */
function startLoad(clients) {
  let isRunning = true;
  let placed = 0;
  const runs = clients.map(async (client, at) => {
    const random = seededRandom(at + 1);
    for (let id = 1_000_000 * (at + 1); isRunning; id++, placed++) {
      await client.query('BEGIN');
      await client.query('INSERT INTO orders VALUES (?, 7)', [id]);
      await client.query('INSERT INTO lines VALUES (?, 1, 3), (?, 2, 4)', [id, id]);
      const old = 1 + random.integer(1500);
      await client.query('UPDATE orders SET total = total + 1 WHERE id = ?', [old]);
      await client.query('UPDATE lines SET amount = amount + 1 WHERE order_id = ? AND line = 1', [old]);
      await client.query('COMMIT');
      assert.equal(
        await scalarOf(client, 'SELECT (SELECT SUM(total) FROM orders) - (SELECT SUM(amount) FROM lines)'),
        0,
      );
    }
  });
  const finished = Promise.all(runs);
  finished.catch(() => {});
  return {
    async stop() {
      isRunning = false;
      await finished;
      return placed;
    },
  };
}

test('buckets are placed, moved and restored under load', async (t) => {
  const groups = (names) => ({ args: [`--server-groups=${names}`] });
  const cluster = await startCluster(t, {
    members: [groups('hot'), groups('hot,cold'), groups('cold')],
    args: ['--member-timeout=20000'],
  });
  const [first, second, third] = cluster.members;
  const { client } = first;
  await client.query(
    'CREATE TABLE orders (id INT PRIMARY KEY, total INT) PARTITION BY PRIMARY KEY REDUNDANCY 1 BUCKETS 24 PERSISTENT',
  );
  await client.query(`CREATE TABLE lines (order_id INT REFERENCES orders, line INT, amount INT, PRIMARY KEY (order_id, line))
    PARTITION BY COLUMN (order_id) COLOCATE WITH (orders) REDUNDANCY 1 BUCKETS 24 EVICTION BY LRUCOUNT 500 PERSISTENT`);
  await client.query('CREATE TABLE notes (text TEXT) BUCKETS 12');
  await client.query('CREATE TABLE rates (id INT PRIMARY KEY, rate INT)');
  await client.query('CREATE TABLE old (id INT PRIMARY KEY) PARTITION BY PRIMARY KEY SERVER GROUPS (cold)');
  await client.query('INSERT INTO orders SELECT n, 5 FROM generate_series(1, 1500) AS n');
  await client.query('INSERT INTO lines SELECT id, 1, 5 FROM orders');
  for (const table of ['notes', 'old']) await client.query(`INSERT INTO ${table} SELECT id FROM orders`);
  await client.query('INSERT INTO rates VALUES (1, 19)');
  const sizes = (each) =>
    rowsOf(each, 'SELECT COUNT(*) FROM notes UNION ALL SELECT COUNT(*) FROM old UNION ALL SELECT rate FROM rates');

  await t.test('evenly, by server group, and colocated tables together', async () => {
    assert.deepEqual(Object.values(await sharesOf(client, 'orders')), new Array(3).fill({ primaries: 8, copies: 16 }));
    assert.deepEqual(Object.keys(await sharesOf(client, 'old')).sort(), [second.name, third.name]);
    await assert.rejects(client.query('CREATE TABLE lost (id INT) SERVER GROUPS (warm)'), {
      code: '55000',
      message: /server groups/,
    });
  });

  const load = startLoad([await first.connect(), await second.connect()]);
  t.after(() => load.stop());
  let fourth;
  await t.test('a new member has the replicated tables at once, and buckets after a rebalance', async () => {
    fourth = await cluster.add();
    assert.deepEqual(await sizes(fourth.client), [[1500], [1500], [19]]);
    assert.equal((await sharesOf(client, 'orders'))[fourth.name], undefined);
    await fourth.client.query('CALL SYS.REBALANCE_ALL_BUCKETS()');
    const shares = await sharesOf(fourth.client, 'orders');
    assert.deepEqual(
      Object.values(shares).map(({ copies }) => copies),
      [12, 12, 12, 12],
    );
    for (const { primaries } of Object.values(shares)) assert.ok(Math.abs(primaries - 6) <= 1, JSON.stringify(shares));
    assert.deepEqual(await sharesOf(fourth.client, 'lines'), shares);
    assert.equal((await sharesOf(fourth.client, 'notes'))[fourth.name].copies, 3);
  });

  await t.test('a member that is stopped hands over all it has, even only copies', async () => {
    assert.equal((await third.stop()).code, 0, third.output);
    await untilReady(client);
    assert.deepEqual(await sizes(client), [[1500], [1500], [19]]);
    assert.deepEqual(
      await rowsOf(client, `SELECT state, bucket_copies FROM sys.members WHERE name = '${third.name}'`),
      [['away', 0]],
    );
  });

  await t.test('no commit was lost, and no statement failed', async () => {
    const placed = await load.stop();
    assert.ok(placed > 0);
    assert.deepEqual(await rowsOf(fourth.client, 'SELECT COUNT(*), SUM(total) FROM orders'), [
      [1500 + placed, 7500 + 8 * placed],
    ]);
    assert.equal(
      await scalarOf(client, "SELECT SUM(row_count)::int FROM sys.buckets WHERE table_name = 'lines'"),
      1500 + 2 * placed,
    );
  });

  await t.test('a member that was away catches up with DDL, and with what was deleted', async () => {
    await client.query('ALTER TABLE orders ADD COLUMN state INT DEFAULT 2');
    await client.query('CREATE UNIQUE INDEX by_line ON lines (line, order_id)');
    await client.query('DELETE FROM lines WHERE order_id > 100');
    await client.query('DROP TABLE notes');
    await client.query('ALTER TABLE rates RENAME TO taxes');
    await client.query('CREATE VIEW open_orders AS SELECT id FROM orders WHERE state = 2 AND id <= 100');
    await third.start();
    await eventually(async () => assert.equal((await sharesOf(client, 'lines'))[third.name]?.copies, 12));
    await untilReady(client);
    const sql = 'SELECT COUNT(*), MAX(rate) FROM open_orders JOIN lines ON order_id = open_orders.id, taxes';
    assert.deepEqual(await rowsOf(third.client, sql), [[100, 19]]);
    await assert.rejects(third.client.query('SELECT * FROM notes'), { code: '42P01' });
  });

  await client.query('CALL SYS.PREPARE_CLUSTER_STOP()');
  for (const member of cluster.members) assert.equal((await member.stop()).code, 0, member.output);
});

test('members are killed, and start again in any order', async (t) => {
  const cluster = await startCluster(t, { members: 0 });
  const first = await cluster.define();
  const table = (name, clauses) =>
    `CREATE TABLE ${name} (id INT PRIMARY KEY, n INT) PARTITION BY PRIMARY KEY BUCKETS 12 PERSISTENT ${clauses}`;
  const fill = (client, name) => client.query(`INSERT INTO ${name} SELECT n, 1 FROM generate_series(1, 600) AS n`);
  const sumOf = ({ client }, name) => scalarOf(client, `SELECT SUM(n) FROM ${name}`);
  let second;
  let third;

  await t.test("a single server's folder becomes the first member", async () => {
    await first.startAlone();
    await first.client.query(table('safe', 'REDUNDANCY 1 RECOVERYDELAY 0'));
    await first.client.query('CREATE TABLE log (n SERIAL, text TEXT) PERSISTENT');
    await first.client.query("INSERT INTO log (text) VALUES ('alone')");
    await fill(first.client, 'safe');
    await first.restart();
    second = await cluster.add();
    third = await cluster.add();
    await first.client.query('CALL SYS.REBALANCE_ALL_BUCKETS()');
    await third.client.query("INSERT INTO log (text) VALUES ('together')");
    assert.deepEqual(await rowsOf(second.client, 'SELECT n, text FROM log ORDER BY n'), [
      [1, 'alone'],
      [2, 'together'],
    ]);
    assert.equal(await sumOf(third, 'safe'), 600);
  });

  await t.test("another single server's folder is refused, and keeps its data", async () => {
    const stranger = await cluster.define();
    await stranger.startAlone();
    await stranger.client.query(table('own', ''));
    await stranger.stop();
    await assert.rejects(stranger.start(), /can only be the first member/);
    stranger.crash = undefined;
    await stranger.startAlone();
    assert.equal(await sumOf(stranger, 'own'), null);
    await stranger.stop();
  });

  await t.test(
    'with its only copy away, a bucket fails by name; with a spare, redundancy comes back as asked',
    async () => {
      await first.client.query(table('lone', ''));
      await first.client.query(table('lazy', 'REDUNDANCY 1 RECOVERYDELAY -1'));
      for (const name of ['lone', 'lazy']) await fill(first.client, name);
      await third.kill();
      await assert.rejects(sumOf(first, 'lone'), {
        code: '55000',
        message: new RegExp(`bucket \\d+ of table "app.lone" is offline.*${third.name}`),
      });
      const outcomes = new Set();
      for (let id = 1; id <= 30; id++) {
        outcomes.add(
          await first.client.query('UPDATE lone SET n = n WHERE id = ?', [id]).then(
            ({ rowCount }) => rowCount,
            ({ code }) => code,
          ),
        );
      }
      assert.deepEqual([...outcomes].sort(), [1, '55000']);
      await untilReady(first.client, "table_name = 'safe'");
      assert.equal(await sumOf(second, 'lazy'), 600);
      assert.equal(
        await scalarOf(
          first.client,
          "SELECT COUNT(*) FROM sys.buckets WHERE table_name = 'lazy' AND state = 'lacking copies'",
        ),
        8,
      );
    },
  );

  await t.test("a member's folder does not open as a single server", async () => {
    await assert.rejects(third.startAlone(), /belongs to a member of a cluster/);
    third.crash = undefined;
  });

  await t.test('after a full stop, a stale copy that starts first waits for the newest', async () => {
    await first.client.query('UPDATE safe SET n = 2');
    await Promise.all([first.kill(), second.kill()]);
    await third.start();
    await eventually(() => assert.rejects(sumOf(third, 'safe'), { code: '55000', message: /is offline/ }));
    await second.start();
    assert.equal(await sumOf(third, 'safe'), 1200);
  });

  await t.test('a member that is forgotten takes its only copies with it', async () => {
    await assert.rejects(second.client.query('CALL SYS.FORGET_MEMBER(?)', [third.name]), { code: '55006' });
    const kept = await scalarOf(second.client, "SELECT SUM(row_count)::int FROM sys.buckets WHERE table_name = 'lone'");
    await second.client.query('CALL SYS.FORGET_MEMBER(?)', [first.name]);
    assert.equal(await eventually(() => sumOf(third, 'lone')), kept);
    assert.ok(kept > 0 && kept < 600);
    await assert.rejects(first.start(), /has forgotten/);
    first.crash = undefined;
  });
});
