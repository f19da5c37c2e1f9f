// SQL means the same on three members as on a single server.
// @weight 40 s
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { fileURLToPath } from 'node:url';
import { startCluster } from '../../support/cluster.js';
import { eventually } from '../../support/eventually.js';
import { playAnomalies } from '../../support/isolation/play-anomalies.js';
import { rowsOf, scalarOf } from '../../support/sql-checks.js';
import { runScript } from '../../support/sql-script.js';
import { compareSeeds, seedRange } from '../differential/compare-seeds.js';
import { dropEverything } from './drop-everything.js';

const ENGINE_TESTS = new URL('../../engine/', import.meta.url);
const SCRIPTS = [
  'writes',
  'constraints',
  'triggers',
  'alter-table',
  'transactions',
  'auto-increment',
  'foreign-key-checks',
]
  .map((name) => `scripts/${name}`)
  .concat('query/locking');

function columnsOf(createTable) {
  const items = createTable.replace(/^[^(]*\(/, '').replace(/\([^()]*\)/g, '');
  const words = Array.from(items.matchAll(/(?:^|,)\s*("[^"]+"|\w+)/g), ([, word]) => word);
  return words.filter((word) => !/^(primary|unique|check|constraint|foreign)$/i.test(word));
}

/** The last column is seldom in a key, so that keys must be checked across members and updates move rows. */
const STORAGES = {
  replicated: () => '',
  'partitioned by the first column': (sql) => `PARTITION BY COLUMN (${columnsOf(sql)[0]}) REDUNDANCY 1`,
  'partitioned by the last column': (sql) =>
    `PARTITION BY COLUMN (${columnsOf(sql).at(-1)}) REDUNDANCY 1 EVICTION BY LRUCOUNT 2`,
};

const outcomeOf = (promise) =>
  promise.then(
    () => 'ok',
    ({ code }) => code,
  );

test('three members', async (t) => {
  const classpath = fileURLToPath(new URL('modules', ENGINE_TESTS));
  const { members } = await startCluster(t, { args: [`--classpath=${classpath}`, '--member-timeout=20000'] });
  const [a, b, c] = members.map(({ client }) => client);
  const step = (name, body) => t.test(name, (t) => Promise.resolve(body(t)).finally(() => dropEverything(a)));

  for (const [kind, storage] of Object.entries(STORAGES)) {
    for (const name of SCRIPTS) {
      await step(`${name} on tables ${kind}`, async () => {
        const client = await members[1].connect();
        const text = readFileSync(new URL(`${name}.sql-test`, ENGINE_TESTS), 'utf8');
        await runScript({ client, connect: () => members[2].connect() }, text, { name, storage }).finally(() =>
          client.close(),
        );
      });
    }
  }

  await step('random schemas, writes and queries agree with PostgreSQL', (t) =>
    compareSeeds(t, [members[0].port, members[1].port], seedRange('101-110')),
  );

  for (const clauses of ['REPLICATE', 'PARTITION BY COLUMN (qty) REDUNDANCY 1 PERSISTENT']) {
    await step(`isolation anomalies on a table with ${clauses}`, (t) => {
      // A member answers its links in turn, and has by then taken up the statement.
      const untilBlocked = async (observer) => {
        for (let turn = 0; turn < 3; turn++) await observer.query('SELECT COUNT(*) FROM sys.members');
      };
      return playAnomalies(
        t,
        members.map(({ port }) => port),
        { clauses, untilBlocked },
      );
    });
  }

  await step('of those who race for a unique value in different buckets, one wins', async () => {
    await a.query('CREATE TABLE logins (id INT PRIMARY KEY, email TEXT UNIQUE) PARTITION BY PRIMARY KEY REDUNDANCY 1');
    for (let round = 0; round < 30; round++) {
      const inserts = [a, b, c].map((client, at) =>
        client.query('INSERT INTO logins VALUES (?, ?)', [3 * round + at, `${round}@example.com`]),
      );
      assert.deepEqual((await Promise.all(inserts.map(outcomeOf))).sort(), ['23505', '23505', 'ok']);
    }
    const upsert = 'INSERT INTO logins VALUES (?, ?) ON CONFLICT (email) DO NOTHING';
    const results = await Promise.all(
      [a, b, c].map((client, at) => client.query(upsert, [1000 + at, 'new@example.com'])),
    );
    assert.deepEqual(results.map(({ rowCount }) => rowCount).sort(), [0, 0, 1]);
  });

  await step('a child and the delete of its parent never both commit', async () => {
    await a.query('CREATE TABLE parents (id INT PRIMARY KEY) PARTITION BY PRIMARY KEY');
    await a.query('CREATE TABLE children (id INT PRIMARY KEY, parent INT REFERENCES parents) PARTITION BY PRIMARY KEY');
    await a.query('INSERT INTO parents SELECT * FROM generate_series(1, 12)');
    for (let id = 1; id <= 12; id++) {
      const race = [
        b.query('INSERT INTO children VALUES (?, ?)', [id + 50, id]),
        c.query('DELETE FROM parents WHERE id = ?', [id]),
      ];
      const outcomes = await Promise.all(race.map(outcomeOf));
      assert.equal(outcomes.filter((outcome) => outcome === 'ok').length, 1, String(outcomes));
    }
    assert.equal(await scalarOf(a, 'SELECT COUNT(*) FROM children WHERE parent NOT IN (SELECT id FROM parents)'), 0);
  });

  await step('a deadlock over three members has one victim', async () => {
    await a.query(
      'CREATE TABLE forks (id INT PRIMARY KEY, uses INT) PARTITION BY LIST (id) (VALUES (0), VALUES (1), VALUES (2)) BUCKETS 3',
    );
    await a.query('INSERT INTO forks VALUES (0, 0), (1, 0), (2, 0)');
    assert.equal(await scalarOf(a, 'SELECT COUNT(DISTINCT primary_member) FROM sys.buckets'), 3);
    const take = (client, id) => client.query('UPDATE forks SET uses = uses + 1 WHERE id = ?', [id % 3]);
    for (const [id, client] of [a, b, c].entries()) await client.query('BEGIN').then(() => take(client, id));
    const meals = [a, b, c].map((client, id) => outcomeOf(take(client, id + 1)).finally(() => client.query('COMMIT')));
    assert.deepEqual((await Promise.all(meals)).sort(), ['40P01', 'ok', 'ok']);
    assert.equal(await scalarOf(a, 'SELECT SUM(uses) FROM forks'), 4);
  });

  await step('a row that another transaction moves to another member is still updated', async () => {
    await a.query(
      'CREATE TABLE parcels (id INT PRIMARY KEY, depot INT, scans INT) PARTITION BY COLUMN (depot) REDUNDANCY 1',
    );
    await a.query('INSERT INTO parcels VALUES (1, 0, 0)');
    const scan = 'UPDATE parcels SET depot = depot + 1, scans = scans + 1 WHERE id = 1';
    await a.query('BEGIN');
    await a.query(scan);
    const second = b.query(scan);
    await eventually(async () => assert.equal(await scalarOf(c, 'SELECT scans FROM parcels'), 0));
    await a.query('COMMIT');
    assert.equal((await second).rowCount, 1);
    await Promise.all(
      [a, b, c].map(async (client) => {
        for (let turn = 0; turn < 20; turn++) assert.equal((await client.query(scan)).rowCount, 1);
      }),
    );
    assert.deepEqual((await c.query('SELECT * FROM parcels')).rows, [{ id: 1, depot: 62, scans: 62 }]);
  });

  await step('pipelined writes prepare side by side, and are seen in their order', async () => {
    await a.query(`CREATE TABLE steps (id INT PRIMARY KEY)
      PARTITION BY LIST (id) (VALUES (0), VALUES (1), VALUES (2)) BUCKETS 3 REDUNDANCY 1`);
    const buckets = await rowsOf(a, 'SELECT bucket_id, primary_member, copy_members FROM sys.buckets');
    const [slowId, , spareName] = buckets.find(([, primary]) => primary === members[0].name);
    const [quickId] = buckets.find((bucket) => !bucket.includes(spareName));
    const spare = members.find(({ name }) => name === spareName);
    const writer = await members[0].connect();
    const insert = 'INSERT INTO steps VALUES (?)';
    const read = (id, timeoutMs) => a.query('SELECT id FROM steps WHERE id = ?', [id], { timeoutMs });
    const calls = `SELECT sum(calls)::int FROM sys.statement_stats WHERE statement = '${insert}'`;
    spare.pause();
    // The last waits for the lock of the first.
    const results = Promise.all([slowId, quickId, slowId].map((id) => outcomeOf(writer.query(insert, [id]))));
    try {
      await eventually(async () => assert.equal(await scalarOf(a, calls), 2));
      // Its own member knows that the first is undecided. The second's can only wait.
      assert.deepEqual((await read(slowId)).rows, []);
      await assert.rejects(read(quickId, 200), { code: '57014' });
    } finally {
      spare.resume();
    }
    assert.deepEqual(await results, ['ok', 'ok', '23505']);
    assert.equal(await scalarOf(b, 'SELECT count(*) FROM steps'), 2);
  });

  for (const clauses of ['PARTITION BY PRIMARY KEY', 'PARTITION BY COLUMN (n) REDUNDANCY 1 PERSISTENT', 'REPLICATE']) {
    await step(`pipelined writes have the outcome of one after the other with ${clauses}`, async () => {
      await a.query(`CREATE TABLE chain (id INT PRIMARY KEY, tag INT, n BIGINT) ${clauses}`);
      const turns = Array.from({ length: 30 }, (_, turn) => turn);
      const all = (sql, valuesOf) => Promise.all(turns.map((turn) => b.query(sql, valuesOf(turn))));
      let isWriting = true;
      const inserting = all('INSERT INTO chain VALUES (?, ?, 0)', (turn) => [turn + 1, turn + 1]).finally(() => {
        isWriting = false;
      });
      while (isWriting) assert.equal(await scalarOf(c, 'SELECT count(*) - coalesce(max(id), 0) FROM chain'), 0);
      await inserting;
      await all('UPDATE chain SET n = 2 * n + ? WHERE id = ?', (turn) => [turn % 2, 1]);
      await all('UPDATE chain SET id = id + ? WHERE tag = 1', () => [100]);
      assert.deepEqual(await rowsOf(a, 'SELECT id, n FROM chain WHERE tag = 1'), [[3001, (2 ** 30 - 1) / 3]]);
    });
  }

  await step('identity values and row ids are unique across members', async () => {
    await a.query('CREATE TABLE tickets (n INT GENERATED ALWAYS AS IDENTITY, note TEXT) REDUNDANCY 1');
    for (const client of [a, b, c]) await client.query("INSERT INTO tickets (note) VALUES ('slow')");
    assert.deepEqual(
      (await a.query('SELECT n FROM tickets ORDER BY n', [], { rowMode: 'array' })).rows.flat(),
      [1, 2, 3],
    );
    const sets = Array.from({ length: 1500 }, () => ['fast']);
    await Promise.all([a, b, c].map((client) => client.batch('INSERT INTO tickets (note) VALUES (?)', sets)));
    assert.equal(await scalarOf(b, 'SELECT COUNT(DISTINCT n) FROM tickets'), 4503);
    assert.equal((await c.query("DELETE FROM tickets WHERE note = 'fast'")).rowCount, 4500);
  });

  await step('DDL and writers on other members wait for each other, and neither fails', async () => {
    await a.query('CREATE TABLE readings (id INT PRIMARY KEY, value INT) PARTITION BY PRIMARY KEY REDUNDANCY 1');
    let written = 0;
    let isAltering = true;
    const writers = [b, c].map(async (client) => {
      while (isAltering) {
        await client.query(`INSERT INTO readings (id, value) VALUES (${++written}, 1)`);
        await client.query('SELECT SUM(value) FROM readings');
      }
    });
    try {
      for (let round = 0; round < 3; round++) {
        await a.query(`CREATE INDEX by_value_${round} ON readings (value)`);
        await a.query(`ALTER TABLE readings ADD COLUMN extra_${round} INT DEFAULT ${round}`);
      }
    } finally {
      isAltering = false;
      await Promise.all(writers);
    }
    assert.equal(await scalarOf(a, 'SELECT COUNT(*) FROM readings WHERE value = 1 AND extra_2 = 2'), written);
  });

  for (const member of members)
    assert.deepEqual(
      member.log().filter(({ level }) => level === 'error'),
      [],
    );
  await a.query('CALL SYS.PREPARE_CLUSTER_STOP()');
  // Each checks its memory for leaks as it stops.
  for (const member of members) assert.equal((await member.stop()).code, 0, member.output);
});
