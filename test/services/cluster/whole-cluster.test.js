// What a single server does by itself, and a cluster must do as one: limits, expiry, figures, locks and rights.

import assert from 'node:assert/strict';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { startCluster } from '../../support/cluster.js';
import { eventually } from '../../support/eventually.js';
import { temporaryFolder } from '../../support/grid.js';
import { httpGet } from '../../support/http-get.js';
import { range } from '../../support/range.js';
import { rowsOf, runAll, scalarOf, startBlocked, statsOf } from '../../support/sql-checks.js';
import { ADMIN, createUserSql, loginOf } from '../../support/users.js';

const SPREAD = 'PARTITION BY PRIMARY KEY BUCKETS 12 REDUNDANCY 1';
/** Long enough that a loaded machine does not leave a row idle by itself. Other tests run meanwhile. */
const IDLE_SECONDS = 10;
const USE_EVERY_MS = 500;

const create = (name, clauses) => `CREATE TABLE ${name} (id INT PRIMARY KEY, note TEXT) ${clauses}`;
const fill = (name, from, to, width = 1) =>
  `INSERT INTO ${name} SELECT n, repeat('x', ${width}) FROM generate_series(${from}, ${to}) AS s(n)`;
const idsOf = async (client, name) => (await rowsOf(client, `SELECT id FROM ${name} ORDER BY id`)).flat();
const countOf = (client, name) => scalarOf(client, `SELECT count(*)::int FROM ${name}`);

async function byMember(client, name, column) {
  const sql = `SELECT ${column}::int FROM sys.member_table_stats WHERE table_name = ? ORDER BY member_name`;
  return (await rowsOf(client, sql, [name])).flat();
}

/** Every row that a query finds is stored twice, and no other is stored. */
function assertCopiesAgree(client, name) {
  return eventually(async () => {
    const stored = (await byMember(client, name, 'row_count')).reduce((sum, count) => sum + count);
    assert.equal(stored, 2 * (await countOf(client, name)), name);
  });
}

/** Calls `work` again and again, until the result is called. */
function keepDoing(work) {
  let isStopped = false;
  const done = (async () => {
    for (; !isStopped; await sleep(USE_EVERY_MS)) await work();
  })();
  done.catch(() => {});
  return () => {
    isStopped = true;
    return done;
  };
}

const expire = (what, by, seconds = IDLE_SECONDS) => `EXPIRE ${what} WITH ${by} ${seconds} ACTION DESTROY`;
const EXPIRING = {
  idle_rows: `${SPREAD} ${expire('ENTRY', 'IDLETIME')}`,
  idle_replicas: `REPLICATE ${expire('ENTRY', 'IDLETIME')}`,
  read_table: `${SPREAD} ${expire('TABLE', 'IDLETIME')}`,
  written_table: `${SPREAD} ${expire('TABLE', 'TIMETOLIVE')}`,
  aged_rows: `${SPREAD} ${expire('ENTRY', 'TIMETOLIVE', 1)}`,
  left_table: `${SPREAD} ${expire('TABLE', 'IDLETIME')}`,
};

/** Fills the expiring tables, and uses some of their rows through one member until the result is called. */
async function startUsing(member) {
  const { client } = member;
  const uses = [
    ...range(1, 12).map((id) => `SELECT * FROM idle_rows WHERE id = ${id}`),
    'SELECT * FROM idle_replicas WHERE id = 1',
    'SELECT * FROM read_table WHERE id = 1',
    "UPDATE written_table SET note = 'new' WHERE id = 1",
  ];
  // A connection for each, so that no use waits for another.
  const users = await Promise.all(uses.map(() => member.connect()));
  for (const [name, clauses] of Object.entries(EXPIRING)) await client.query(create(name, clauses));
  const stops = users.map((user, at) =>
    keepDoing(() => user.query(uses[at]).catch((error) => assert.match(error.code, /^4000[13]$/))),
  );
  for (const name of Object.keys(EXPIRING)) await client.query(fill(name, 1, 24));
  return () => Promise.all(stops.map((stop) => stop()));
}

test('a cluster acts as one server', async (t) => {
  const modules = temporaryFolder(t);
  const classpaths = ['one', 'two', 'three'].map((name) => join(modules, name));
  for (const folder of classpaths) mkdirSync(folder);
  const { members } = await startCluster(t, {
    args: ['--member-timeout=10000', '--heap-size=48m'],
    members: ['north', 'north,east', 'south'].map((groups, at) => ({
      args: [`--server-groups=${groups}`, `--classpath=${classpaths[at]}`],
    })),
  });
  const [one, two, three] = members.map(({ client }) => client);

  await t.test('sys.table_stats counts each row once, and sums what the members store', async () => {
    await runAll(
      one,
      create('spread', SPREAD),
      create('whole', 'REPLICATE'),
      fill('spread', 1, 300),
      fill('whole', 1, 7),
    );
    const { row_count, rows_in_memory, memory_bytes } = await statsOf(two, 'spread');
    assert.deepEqual([row_count, rows_in_memory].map(Number), [300, 600]);
    const sumOf = async (column) => (await byMember(three, 'spread', column)).reduce((sum, each) => sum + each);
    assert.deepEqual([await sumOf('primary_rows'), await sumOf('memory_bytes')], [300, Number(memory_bytes)]);
    assert.equal(Number((await statsOf(three, 'whole')).row_count), 7);
    assert.deepEqual(await rowsOf(two, 'SELECT member_name, is_self FROM sys.diskstores ORDER BY 1'), [
      ['member-1', false],
      ['member-2', true],
      ['member-3', false],
    ]);
    const estimate = await scalarOf(two, "SELECT reltuples FROM pg_class WHERE relname = 'spread'");
    assert.ok(estimate > 250 && estimate < 350, `${estimate}`);
    const [, own] = await byMember(two, 'spread', 'row_count');
    assert.match(
      (await httpGet(members[1].port, '/metrics')).body,
      new RegExp(`gridd_table_rows{.*"spread"} ${own}\n`),
    );
  });

  await t.test('heap percentages are set on all members, or on those of the groups', async () => {
    const levels = () => rowsOf(one, 'SELECT eviction_percentage, critical_percentage FROM sys.members ORDER BY name');
    await runAll(
      three,
      'CALL sys.set_eviction_heap_percentage(50)',
      "CALL sys.set_critical_heap_percentage_sg(70, 'EAST, south')",
    );
    const expected = [
      [50, 90],
      [50, 70],
      [50, 70],
    ];
    assert.deepEqual(await levels(), expected);
    await assert.rejects(one.query('CALL sys.set_eviction_heap_percentage(80)'), {
      code: '22023',
      message: /^member-[23]: /,
    });
    await one.query("CALL sys.set_eviction_heap_percentage_sg(10, 'nowhere')");
    assert.deepEqual(await levels(), expected);
    await one.query('CALL sys.set_critical_heap_percentage(90)');
  });

  await t.test('LRUCOUNT and LRUMEMSIZE destroy rows on every copy, also when a limit is lowered', async () => {
    await runAll(
      one,
      create('counted', `${SPREAD} EVICTION BY LRUCOUNT 50 EVICTACTION DESTROY`),
      fill('counted', 1, 600),
    );
    assert.equal(await countOf(two, 'counted'), 150);
    await two.query('ALTER TABLE counted SET EVICTION MAXSIZE 20');
    await eventually(async () => assert.deepEqual(await byMember(three, 'counted', 'primary_rows'), [20, 20, 20]));
    await runAll(
      two,
      create('sized', `${SPREAD} EVICTION BY LRUMEMSIZE 1 EVICTACTION DESTROY`),
      fill('sized', 1, 600, 10_000),
    );
    const keptCount = await countOf(one, 'sized');
    assert.ok(keptCount > 200 && keptCount <= 315, `${keptCount}`);
    for (const name of ['counted', 'sized']) await assertCopiesAgree(three, name);
    await one.query('DROP TABLE sized');
  });

  await t.test('LRUHEAPPERCENT takes more than fits, by destroying or by overflowing', async () => {
    await one.query('CALL sys.set_eviction_heap_percentage(20)');
    for (const action of ['DESTROY', 'OVERFLOW']) {
      await one.query(create('pressed', `${SPREAD} EVICTION BY LRUHEAPPERCENT EVICTACTION ${action}`));
      for (let from = 1; from < 600; from += 25) await two.query(fill('pressed', from, from + 24, 40_000));
      const keptCount = await countOf(three, 'pressed');
      assert.ok(action === 'OVERFLOW' ? keptCount === 600 : keptCount > 100 && keptCount < 500, `${keptCount}`);
      await assertCopiesAgree(three, 'pressed');
      assert.ok(Number((await statsOf(one, 'pressed')).rows_in_memory) < 1000);
      await one.query('DROP TABLE pressed');
    }
  });

  const stopUsing = await startUsing(members[1]);

  await t.test("OVERFLOW and MAXPARTSIZE limit each member's memory", async () => {
    await runAll(
      one,
      create('spilled', `${SPREAD} EVICTION BY LRUCOUNT 10 EVICTACTION OVERFLOW`),
      fill('spilled', 1, 300),
    );
    await three.query('ALTER TABLE spilled SET EVICTION MAXSIZE 5');
    await eventually(async () => assert.deepEqual(await byMember(two, 'spilled', 'rows_in_memory'), [5, 5, 5]));
    await runAll(one, create('capped', `${SPREAD} MAXPARTSIZE 1`), fill('capped', 1, 30, 10_000));
    await assert.rejects(two.query(fill('capped', 31, 600, 10_000)), { code: '53200', message: /MAXPARTSIZE/ });
    assert.equal(await countOf(three, 'capped'), 30);
    await assertCopiesAgree(three, 'capped');
  });

  await t.test('both forms of EVICTION BY CRITERIA remove rows from every copy', async () => {
    for (const [name, form] of [
      ['swept', 'EVICTION FREQUENCY 1 SECONDS'],
      ['screened', 'EVICT INCOMING'],
    ])
      await runAll(
        two,
        create(name, `${SPREAD} EVICTION BY CRITERIA (id > 20 OR note = 'old') ${form}`),
        fill(name, 1, 60),
        `UPDATE ${name} SET note = 'old' WHERE id > 10`,
      );
    assert.deepEqual(await idsOf(one, 'screened'), range(1, 10));
    await eventually(async () => assert.deepEqual(await idsOf(one, 'swept'), range(1, 10)));
    for (const name of ['swept', 'screened']) await assertCopiesAgree(three, name);
  });

  await t.test('an advisory lock holds against other members until it is unlocked, or its holder ends', async () => {
    const holder = await members[1].connect();
    const tryOn = (client, key) => scalarOf(client, `SELECT pg_try_advisory_xact_lock(${key})`);
    await runAll(holder, 'SELECT pg_advisory_lock(1)', 'SELECT pg_advisory_lock(1)', 'SELECT pg_advisory_unlock(1)');
    await runAll(holder, 'SELECT pg_advisory_lock_shared(2)', 'BEGIN', 'SELECT pg_advisory_xact_lock(3)');
    for (const client of [one, two, three]) for (const key of [1, 2, 3]) assert.equal(await tryOn(client, key), false);
    assert.equal(await scalarOf(three, 'SELECT pg_try_advisory_xact_lock_shared(2)'), true);
    for (const [setting, code] of [
      ['lock_timeout', '55P03'],
      ['statement_timeout', '57014'],
    ]) {
      const waiter = await members[2].connect({ settings: { [setting]: '50' } });
      await assert.rejects(waiter.query('SELECT pg_advisory_lock(3)'), { code });
    }
    const { result } = await startBlocked(three, 'SELECT pg_advisory_lock(3)', one);
    await holder.query('COMMIT');
    await result;
    const crossing = await Promise.allSettled([
      holder.query('SELECT pg_advisory_lock(3)').finally(() => holder.close()),
      three.query('SELECT pg_advisory_lock(1)').finally(() => three.query('SELECT pg_advisory_unlock_all()')),
    ]);
    assert.deepEqual(
      crossing.flatMap(({ reason }) => reason?.code ?? []),
      ['40P01'],
    );
    for (const key of [1, 2, 3]) await eventually(async () => assert.equal(await tryOn(one, key), true));
  });

  await t.test('CREATE FUNCTION is refused, by name, while a member lacks its module', async () => {
    const install = (folder) => writeFileSync(join(folder, 'Sums.mjs'), 'export const twice = (n) => 2 * n;');
    const sql = "CREATE FUNCTION twice (n INT) RETURNS INT LANGUAGE JAVASCRIPT EXTERNAL NAME 'Sums.twice'";
    classpaths.slice(0, 2).forEach(install);
    await assert.rejects(one.query(sql), { message: /^member-3: .*Sums/ });
    install(classpaths[2]);
    await one.query(sql);
    assert.equal(await scalarOf(three, 'SELECT twice(4)'), 8);
  });

  await t.test('expiry goes by the uses on all members, and a failover changes nothing', async () => {
    await eventually(async () => assert.deepEqual(await byMember(three, 'left_table', 'row_count'), [0, 0, 0]));
    for (const name of ['idle_rows', 'aged_rows']) await assertCopiesAgree(three, name);
    const locker = await members[2].connect();
    await locker.query('SELECT pg_advisory_lock(9)');
    const names = [...Object.keys(EXPIRING), 'spilled', 'swept', 'screened', 'capped', 'counted'];
    const counted = await idsOf(three, 'counted');
    await three.query('ALTER TABLE counted SET EVICTION MAXSIZE 100');

    // It then leaves without handing anything over.
    await three.query('CALL sys.prepare_cluster_stop()');
    await members[0].stop();
    const found = [];
    for (const name of names) found.push(await idsOf(three, name));
    await stopUsing();
    const counts = [12, 1, 24, 24, 0, 0, 300, 10, 10, 30];
    assert.deepEqual(found, [...counts.map((count) => range(1, count)), counted]);
    assert.equal(Number((await statsOf(two, 'spread')).row_count), 300);

    await assert.rejects(locker.query('SELECT 1'));
    assert.equal(await scalarOf(two, 'SELECT pg_try_advisory_lock(9)'), true);
    assert.equal(await scalarOf(three, 'SELECT pg_try_advisory_lock(9)'), false);
  });

  await t.test('users and their rights change on every member at once', async () => {
    await runAll(two, createUserSql(ADMIN.user, 'ADMIN'), createUserSql('clerk'), 'GRANT SELECT ON spread TO clerk');
    await assert.rejects(three.query('SELECT 1'));
    await two.query('GRANT CREATE ON SCHEMA app TO clerk');
    const [reader, blocker] = await Promise.all([0, 1].map(() => members[2].connect(loginOf('clerk'))));
    assert.equal(await countOf(reader, 'spread'), 300);
    await runAll(blocker, 'BEGIN', 'CREATE TABLE in_the_way (id INT)');
    await two.query('REVOKE SELECT ON spread FROM clerk');
    await assert.rejects(countOf(reader, 'spread'), { code: '42501' });
    await assert.rejects(blocker.query('COMMIT'));
    await two.query('DROP USER clerk');
    await assert.rejects(reader.query('SELECT 1'));
    await assert.rejects(members[2].connect(loginOf('clerk')), { code: '28P01' });
  });
});
