// @weight 25 s

import assert from 'node:assert/strict';
import { test } from 'node:test';
import { connect, createPool } from 'gridd/client';
import { makeCertificates } from '../../support/certificates.js';
import { startCluster } from '../../support/cluster.js';
import { eventually } from '../../support/eventually.js';
import { afterTest } from '../../support/grid.js';
import { startRelay } from '../../support/relay.js';
import { rowsOf } from '../../support/sql-checks.js';
import { ADMIN, createUserSql } from '../../support/users.js';

const KEYS = Array.from({ length: 30 }, (_, key) => key);
const firstValue = async (client, sql, values) => (await rowsOf(client, sql, values))[0]?.[0];

async function open(t, options) {
  const client = await connect({ reconnectTimeoutMs: 30_000, ...options });
  afterTest(t, () => client.close());
  return client;
}

test('the driver routes calls to their owners', async (t) => {
  const { ca, caFile, certFile, keyFile } = makeCertificates(t);
  const args = ['--member-timeout=10000', `--tls-cert=${certFile}`, `--tls-key=${keyFile}`, `--tls-ca=${caFile}`];
  const cluster = await startCluster(t, { members: 0, args });
  cluster.login = { tls: { ca } };
  const addMember = async () => {
    const member = await cluster.define();
    await member.start([`--locators=http://${cluster.etcd.endpoints}`]);
    return member;
  };
  const { client: admin, port } = await addMember();
  await admin.query(createUserSql('admin', 'ADMIN'));
  cluster.login = { ...cluster.login, ...ADMIN };
  await addMember();
  await addMember();
  const options = { port, ...cluster.login };
  await admin.query('CREATE TABLE plugs (id INT PRIMARY KEY, watts INT CHECK (watts >= 0)) PARTITION BY PRIMARY KEY');
  const client = await open(t, options);

  /** How often each member has been sent the statement by a client. */
  const callsOf = (sql) =>
    Promise.all(
      cluster.members.map(({ client: own }) =>
        firstValue(own, 'SELECT coalesce(sum(calls), 0)::int FROM sys.statement_stats WHERE statement = ?', [sql]),
      ),
    );
  /** How many of a table's rows each member owns. */
  const ownedOf = (table) =>
    Promise.all(
      cluster.members.map(({ name }) =>
        firstValue(admin, 'SELECT sum(row_count)::int FROM sys.buckets WHERE table_name = ? AND primary_member = ?', [
          table,
          name,
        ]),
      ),
    );
  /** A call that finds its owner's connection still opening goes another way, so they are opened first. */
  const warmUp = (each) =>
    eventually(async () => {
      const sql = 'SELECT id FROM plugs WHERE id = ?';
      const before = await callsOf(sql);
      for (const key of KEYS) await each.query(sql, [key]);
      assert.ok((await callsOf(sql)).every((count, at) => count > before[at]));
    });
  await warmUp(client);

  await t.test('each kind of key operation goes to its owner, with the login and TLS', async () => {
    const statements = [
      'INSERT INTO plugs (watts, id) VALUES (:watts, :id)',
      'PUT INTO plugs VALUES (:id, :watts)',
      'UPDATE plugs SET watts = watts + :watts WHERE id = :id',
      'SELECT watts FROM plugs WHERE id = :id',
      'DELETE FROM plugs WHERE id = :id',
    ];
    let owned;
    for (const sql of statements) {
      for (const id of KEYS) assert.equal((await client.query(sql, { id, watts: 5 })).rowCount, 1);
      owned ??= await ownedOf('plugs');
      assert.deepEqual(await callsOf(sql), owned, sql);
    }
    assert.ok(owned.every((count) => count > 0));
  });

  await t.test('so do those of ranges and of keys with several columns', async () => {
    for (const [table, columns, placement, valuesOf] of [
      [
        'days',
        'a DATE, b INT',
        "RANGE (a) (VALUES BETWEEN '2014-01-01' AND '2014-01-09')",
        (n) => [`2014-01-${n + 1}`, n],
      ],
      ['pairs', 'a CHAR(5), b DECIMAL(6, 2)', 'COLUMN (b, a)', (n) => [`k${n}`, n / 4]],
    ]) {
      await admin.query(`CREATE TABLE ${table} (${columns}) PARTITION BY ${placement}`);
      const sql = `INSERT INTO ${table} VALUES (?, ?)`;
      for (const key of KEYS) await client.query(sql, valuesOf(key));
      assert.deepEqual(await callsOf(sql), await ownedOf(table));
    }
  });

  await t.test('calls that do not wait for each other still run in order', async () => {
    const calls = KEYS.flatMap((id) => [
      client.query('INSERT INTO plugs VALUES (?, ?)', [id, 1]).then(() => id + 1),
      firstValue(client, 'SELECT count(*) FROM plugs'),
    ]);
    assert.deepEqual(
      await Promise.all(calls),
      KEYS.flatMap((id) => [id + 1, id + 1]),
    );
    const sql = 'DELETE FROM plugs WHERE id = ?';
    await Promise.all([client.query('BEGIN'), ...KEYS.map((id) => client.query(sql, [id])), client.query('ROLLBACK')]);
    assert.equal(await firstValue(client, 'SELECT count(*) FROM plugs'), KEYS.length);
  });

  await t.test('with unordered, a call that waits for a lock holds up only its own member', async (t) => {
    const unordered = await open(t, { ...options, unordered: true });
    await warmUp(unordered);
    const sql = 'UPDATE plugs SET watts = watts * 2 + ? WHERE id = ?';
    await admin.query('BEGIN');
    await admin.query('SELECT * FROM plugs WHERE id = 0 FOR UPDATE');
    const calls = KEYS.flatMap((id) => [unordered.query(sql, [1, id]), unordered.query(sql, [0, id])]);
    await Promise.race(calls);
    await admin.query('COMMIT');
    await Promise.all(calls);
    assert.deepEqual(await rowsOf(client, 'SELECT DISTINCT watts FROM plugs'), [[6]]);
  });

  await t.test('settings reach every member, and the session stays on one', async (t) => {
    const own = await open(t, options);
    await warmUp(own);
    await own.query("SET TIME ZONE 'Asia/Tokyo'");
    const sql = "SELECT (TIMESTAMPTZ '2014-01-01 00:00Z' + watts * INTERVAL '1 hour')::text FROM plugs WHERE id = ?";
    for (const id of KEYS) assert.equal(await firstValue(own, sql, [id]), '2014-01-01 15:00:00+09');
    await own.query('CREATE TABLE notes (id INT GENERATED ALWAYS AS IDENTITY, k INT) PARTITION BY COLUMN (k)');
    const pid = await firstValue(own, 'SELECT pg_backend_pid()');
    for (const k of KEYS) {
      const id = await firstValue(own, 'INSERT INTO notes (k) VALUES (?) RETURNING id', [k]);
      const rows = await rowsOf(own, 'SELECT identity_val_local(), pg_backend_pid() FROM notes WHERE k = ?', [k]);
      assert.deepEqual(rows, [[id, pid]]);
    }
  });

  await t.test('a batch is all or nothing, unless it may be split by owner', async () => {
    await client.query('DELETE FROM plugs');
    const sql = 'INSERT INTO plugs (id, watts) VALUES (?, ?)';
    const sets = KEYS.map((id) => [id, id === 7 ? -1 : id]);
    await assert.rejects(client.batch(sql, sets), { code: '23514', counts: KEYS.map(() => null) });
    assert.equal(await firstValue(client, 'SELECT count(*) FROM plugs'), 0);
    assert.deepEqual((await callsOf(sql)).slice(1), [0, 0]);

    const error = await client.batch(sql, sets, { split: true }).catch((failure) => failure);
    assert.deepEqual([error.code, error.setIndex, error.failures.length, error.unknown], ['23514', 7, 1, []]);
    const applied = KEYS.filter((id) => error.counts[id] === 1);
    assert.deepEqual((await rowsOf(client, 'SELECT id FROM plugs ORDER BY id')).flat(), applied);
    assert.equal((await ownedOf('plugs')).filter((count) => count === 0).length, 1);
    assert.ok((await callsOf(sql)).every((count) => count > 0));

    await client.query('DELETE FROM plugs');
    const counts = KEYS.map((id) => (id === 7 ? null : 1));
    await assert.rejects(client.batch(sql, sets, { split: true, partial: true }), { counts });
    await client.query(sql, [7, 7]);
  });

  await t.test("a pool's calls are routed too, and its clients come back reset", async (t) => {
    const pool = createPool({ ...options, maxConnections: 1 });
    afterTest(t, () => pool.close());
    await warmUp(pool);
    const sql = 'SELECT watts, id FROM plugs WHERE id = ?';
    await pool.query('SET search_path = nowhere');
    assert.deepEqual(await Promise.all(KEYS.map((id) => firstValue(pool, sql, [id]))), KEYS);
    assert.deepEqual(await callsOf(sql), await ownedOf('plugs'));
  });

  await t.test('routes follow the buckets to a new member', async () => {
    await addMember();
    await admin.query('CALL SYS.REBALANCE_ALL_BUCKETS()');
    await warmUp(client);
    const sql = 'SELECT id, watts FROM plugs WHERE id = ?';
    for (const id of KEYS) await client.query(sql, [id]);
    assert.deepEqual(await callsOf(sql), await ownedOf('plugs'));
  });
});

test('the driver fails over, and applies no write twice', async (t) => {
  const { members } = await startCluster(t, { members: 4 });
  const { client: admin } = members[3];
  await admin.query(
    'CREATE TABLE tallies (id INT PRIMARY KEY, n INT) PARTITION BY PRIMARY KEY BUCKETS 16 REDUNDANCY 2',
  );
  await admin.batch(
    'INSERT INTO tallies VALUES (?, 0)',
    KEYS.map((id) => [id]),
  );
  const total = (client) => firstValue(client, 'SELECT sum(n) FROM tallies');
  const add = 'UPDATE tallies SET n = n + 1 WHERE id = ?';

  /** A client whose home can be made to lose its replies. `lose` cuts it once `hasRun` holds. */
  async function behindRelay(t) {
    const relay = await startRelay(t, members[0].port);
    const client = await open(t, { port: relay.port, routing: false });
    const lose = async (call, hasRun = () => {}) => {
      relay.dropsReplies = true;
      const outcome = call().catch((error) => error);
      await eventually(hasRun);
      relay.isDown = true;
      relay.cut();
      return outcome;
    };
    return { client, lose };
  }

  await t.test('a read whose reply is lost is asked of another member, with the same settings', async (t) => {
    const { client, lose } = await behindRelay(t);
    await client.query("SET TIME ZONE 'Asia/Tokyo'");
    const rows = await lose(() => rowsOf(client, "SELECT count(*), current_setting('timezone') FROM tallies"));
    assert.deepEqual(rows, [[KEYS.length, 'Asia/Tokyo']]);
  });

  await t.test('a write or a COMMIT whose reply is lost is reported as unknown, and not repeated', async (t) => {
    for (const [at, write] of [
      (client) => client.query(add, [1]),
      (client) => client.batch(add, [[2]]),
      (client) => client.query('COMMIT'),
    ].entries()) {
      const { client, lose } = await behindRelay(t);
      if (at === 2) await Promise.all([client.query('BEGIN'), client.query(add, [3])]);
      const error = await lose(
        () => write(client),
        async () => assert.equal(await total(admin), at + 1),
      );
      assert.deepEqual([error.code, error.outcomeUnknown], ['08007', true]);
      assert.equal(await total(client), at + 1);
    }
  });

  await t.test('a query with effects is not repeated, nor the rest of a transaction run outside it', async (t) => {
    const first = await behindRelay(t);
    assert.equal((await first.lose(() => first.client.query('SELECT pg_advisory_lock(1)'))).code, '08007');
    const { client, lose } = await behindRelay(t);
    await client.query('BEGIN');
    assert.equal((await lose(() => client.query(add, [4]))).code, '08006');
    await assert.rejects(client.query(add, [5]), { code: '08006' });
    await client.query('ROLLBACK');
    assert.equal(await total(client), 3);
  });

  await t.test('a statement that fails with 40001 outside a transaction is run again', async (t) => {
    const client = await open(t, { port: members[0].port, routing: false, isolation: 'repeatable read' });
    await admin.query('BEGIN');
    await admin.query(add, [6]);
    const sql = 'UPDATE tallies SET n = n + ? WHERE id = ?';
    const second = client.query(sql, [1, 6]);
    await eventually(async () => {
      const waits = members.map(({ client: own }) =>
        firstValue(own, 'SELECT count(*) FROM sys.locks WHERE NOT granted'),
      );
      assert.ok((await Promise.all(waits)).some(Boolean));
    });
    await admin.query('COMMIT');
    await second;
    assert.equal(await firstValue(client, 'SELECT n FROM tallies WHERE id = ?', [6]), 2);
    assert.equal(
      await firstValue(members[0].client, 'SELECT errors FROM sys.statement_stats WHERE statement = ?', [sql]),
      1,
    );
  });

  for (const [at, fault] of ['pause', 'kill'].entries()) {
    await t.test(`clients and pools go on when their member gets a ${fault}`, async (t) => {
      const victim = members[at];
      await admin.query('UPDATE tallies SET n = 0');
      const servers = members.slice(at, at + 2).map(({ host, port }) => `${host}:${port}`);
      const pool = createPool(`servers=${servers}; maxConnections=2; reconnectTimeoutMs=30000`);
      afterTest(t, () => pool.close());
      const [reader, writer] = [await open(t, { port: victim.port }), await open(t, { port: victim.port })];
      const keys = KEYS.slice(0, 12);
      const tallies = KEYS.map(() => ({ sure: 0, unknown: 0 }));
      const write = async (client) => {
        for (const id of keys) {
          const error = await client.query(add, [id]).then(
            () => null,
            (failure) => failure,
          );
          assert.ok(error === null || (error.outcomeUnknown && ['08007', '40003'].includes(error.code)), error);
          tallies[id][error ? 'unknown' : 'sure']++;
        }
      };
      const read = async () => {
        for (const id of keys) assert.equal(await firstValue(reader, 'SELECT id FROM tallies WHERE id = ?', [id]), id);
        assert.equal(await firstValue(reader, 'SELECT count(*) FROM tallies'), KEYS.length);
      };
      const round = () => Promise.all([write(writer), write(pool), write(pool), read()]);
      await round();
      await Promise.all([round(), victim[fault]()]);
      await round();
      await victim.kill();
      for (const [id, n] of await rowsOf(reader, 'SELECT id, n FROM tallies')) {
        const { sure, unknown } = tallies[id];
        assert.ok(n >= sure && n <= sure + unknown, `key ${id} has ${n} of ${sure} sure and ${unknown} unknown writes`);
      }
      assert.ok(tallies.reduce((sum, { unknown }) => sum + unknown, 0) <= 9);
    });
  }
});
