// The ways by which a user might get round a grant.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { eventually } from '../support/eventually.js';
import { startGrid } from '../support/grid.js';
import { connectPg } from '../support/postgres/pg-client.js';
import { rowsOf, runAll, scalarOf } from '../support/sql-checks.js';
import { addUsers, createUserSql, loginOf } from '../support/users.js';

const DENIED = { code: '42501' };

test('grants', async (t) => {
  const grid = await addUsers(await startGrid(t), 'clerk', 'auditor');
  const admin = (...statements) => runAll(grid.client, ...statements);
  const [clerk, auditor] = [await grid.connect(loginOf('clerk')), await grid.connect(loginOf('auditor'))];
  const denies = (client, sql) => assert.rejects(client.query(sql), DENIED, sql);
  await admin(
    'CREATE TABLE wages (id INT PRIMARY KEY, cents INT CHECK (cents > 0), note TEXT)',
    "INSERT INTO wages SELECT n, 100, 'private' FROM generate_series(1, 500) AS n",
  );

  await t.test('a REVOKE reaches prepared statements, batches, open transactions and open cursors', async (t) => {
    await admin('GRANT SELECT, INSERT ON wages TO clerk');
    const postgres = await connectPg(t, grid.port, loginOf('clerk'));
    const named = { name: 'find', text: 'SELECT cents FROM wages WHERE id = $1', values: [1] };
    const prepared = await clerk.prepare('SELECT cents FROM wages WHERE id = ?');
    assert.deepEqual(
      [(await prepared.query([1])).rows, (await postgres.query(named)).rows],
      [[{ cents: 100 }], [{ cents: 100 }]],
    );
    await postgres.query('BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT * FROM wages');
    const pages = clerk.stream('SELECT * FROM wages', [], { pageRows: 10 }).pages();
    await assert.rejects(async () => {
      for await (const _ of pages) await admin('REVOKE ALL ON wages FROM clerk');
    }, DENIED);
    await assert.rejects(prepared.query([1]), DENIED);
    await assert.rejects(postgres.query(named), DENIED);
    await assert.rejects(clerk.batch('INSERT INTO wages VALUES (?, 1)', [[501], [502]]), DENIED);
  });

  await t.test("a plan that another user cached, and a dialect, lend no one's rights", async () => {
    await admin('SELECT cents FROM wages WHERE id = 1');
    await denies(clerk, 'SELECT cents FROM wages WHERE id = 2');
    const mysql = await grid.connect({ ...loginOf('clerk'), dialect: 'mysql' });
    for (const sql of [
      'SELECT * FROM `wages` LIMIT 1, 1',
      'REPLACE INTO wages (id) VALUES (1)',
      'SET FOREIGN_KEY_CHECKS = 0',
    ]) {
      await denies(mysql, sql);
    }
    await assert.rejects(grid.connect({ ...loginOf('clerk'), settings: { foreign_key_checks: 'off' } }), DENIED);
  });

  await t.test('an error shows no row to a user who may not read it', async () => {
    await admin('GRANT UPDATE ON wages TO clerk');
    const failure = (client) => client.query('UPDATE wages SET cents = 0').catch((error) => error);
    assert.match((await failure(grid.client)).detail, /private/);
    const { code, detail } = await failure(clerk);
    assert.deepEqual([code, detail.includes('private')], ['23514', false]);
    await admin('REVOKE UPDATE ON wages FROM clerk');
  });

  await t.test('a grant follows a renamed table, ends with a dropped one, and is undone by ROLLBACK', async () => {
    await admin('CREATE TABLE a (n INT)', 'GRANT SELECT ON a TO clerk', 'ALTER TABLE a RENAME TO b', 'TRUNCATE b');
    await clerk.query('SELECT * FROM b');
    await admin('DROP TABLE b', 'CREATE TABLE b (n INT)', 'BEGIN', 'GRANT SELECT ON b TO clerk');
    await denies(clerk, 'SELECT * FROM b');
    await admin('ROLLBACK');
    await denies(clerk, 'SELECT * FROM b');
    await admin('GRANT SELECT ON b TO PUBLIC');
    await clerk.query('SELECT * FROM b');
    await admin('DROP TABLE b');
    assert.deepEqual(await rowsOf(grid.client, 'SELECT * FROM sys.grants'), []);
  });

  await t.test('a user owns what they make, and their view works only while they may read its tables', async () => {
    await admin('CREATE SCHEMA desk', 'GRANT CREATE ON SCHEMA desk TO clerk', 'GRANT SELECT ON wages TO clerk');
    await runAll(
      clerk,
      ...['BEGIN', 'CREATE TABLE desk.notes (id INT PRIMARY KEY)', 'INSERT INTO desk.notes VALUES (1)', 'COMMIT'],
      ...['ALTER TABLE desk.notes ADD COLUMN n INT', 'CREATE INDEX by_n ON desk.notes (n)', 'DROP INDEX desk.by_n'],
      ...['CREATE VIEW desk.peek AS SELECT * FROM wages', 'GRANT SELECT ON desk.peek TO auditor'],
    );
    assert.equal(await scalarOf(auditor, 'SELECT max(id) FROM desk.peek'), 500);
    await denies(auditor, 'SELECT * FROM desk.notes');
    await denies(clerk, 'ALTER TABLE desk.notes ADD FOREIGN KEY (n) REFERENCES wages');
    await admin('REVOKE SELECT ON wages FROM clerk', 'CREATE VIEW over_notes AS SELECT * FROM desk.notes');
    for (const client of [clerk, auditor]) await denies(client, 'SELECT * FROM desk.peek');
    await denies(clerk, 'DROP TABLE desk.notes CASCADE');
    await assert.rejects(admin('DROP USER clerk'), { code: '2BP01' });
    const owners = "SELECT tablename, tableowner FROM pg_tables WHERE tablename IN ('notes', 'wages') ORDER BY 1";
    assert.deepEqual(await rowsOf(auditor, owners), [
      ['notes', 'clerk'],
      ['wages', 'admin'],
    ]);
    await admin('DROP SCHEMA desk CASCADE', 'CREATE SCHEMA desk');
    await denies(clerk, 'CREATE TABLE desk.notes (id INT)');
  });

  await t.test('no condition is tried on the rows that a view leaves out, and a key still finds its row', async () => {
    await admin(
      'CREATE TABLE memos (id INT PRIMARY KEY, body TEXT)',
      'CREATE TABLE released (id INT PRIMARY KEY)',
      "INSERT INTO memos SELECT n, CASE n WHEN 2 THEN '42' ELSE 'private' END FROM generate_series(1, 300) AS n",
      'INSERT INTO released VALUES (2)',
      'CREATE VIEW joined AS SELECT * FROM memos WHERE id IN (SELECT id FROM released)',
      'CREATE VIEW grouped AS SELECT id, body FROM memos GROUP BY id, body HAVING max(id) = 2',
      'GRANT SELECT ON joined, grouped TO clerk',
    );
    for (const view of ['joined', 'grouped']) {
      for (const rest of ['WHERE id = 1 AND body::INT > 0', 'JOIN (VALUES (1)) AS v (n) ON id = n AND body::INT > n']) {
        assert.deepEqual(await rowsOf(clerk, `SELECT id FROM ${view} ${rest}`), []);
      }
      assert.deepEqual(await rowsOf(clerk, `SELECT id FROM ${view} WHERE body::INT > 0`), [[2]]);
    }
    await admin("CREATE VIEW wordy AS SELECT * FROM memos WHERE body <> '42'", 'GRANT SELECT ON wordy TO clerk');
    assert.match((await rowsOf(clerk, 'EXPLAIN SELECT * FROM wordy WHERE id = 7')).join(), /Key Lookup/i);
    await admin('DROP TABLE memos, released CASCADE');
  });

  await t.test("a user's open DDL does not hold off a REVOKE", async () => {
    const holder = await grid.connect(loginOf('clerk'));
    await runAll(holder, 'BEGIN', "ALTER USER clerk PASSWORD 'never committed'");
    await admin('REVOKE ALL ON wages FROM clerk');
    await assert.rejects(holder.query('COMMIT'), { code: '57P01' });
  });

  await t.test('triggers and foreign keys act for their tables, and TRUNCATE CASCADE does not', async () => {
    await admin(
      'CREATE TABLE teams (id INT PRIMARY KEY)',
      'CREATE TABLE players (team INT REFERENCES teams ON DELETE CASCADE)',
      'CREATE TABLE trail (who TEXT)',
      'CREATE TRIGGER traced AFTER DELETE ON teams FOR EACH ROW INSERT INTO trail VALUES (current_user)',
      ...['INSERT INTO teams VALUES (1)', 'INSERT INTO players VALUES (1)', 'GRANT ALL ON teams TO clerk'],
    );
    await denies(clerk, 'TRUNCATE teams CASCADE');
    assert.equal(await scalarOf(grid.client, 'SELECT team FROM players'), 1);
    await clerk.query('DELETE FROM teams');
    assert.deepEqual(await rowsOf(grid.client, 'SELECT who, (SELECT max(team) FROM players) FROM trail'), [
      ['clerk', null],
    ]);
    await admin('DROP TABLE players, teams, trail');
  });

  await t.test('a subscription needs SELECT, and a REVOKE ends it without losing an event', async () => {
    await admin(
      'CREATE ASYNCEVENTLISTENER feed (MANUALSTART false BATCHTIMEINTERVAL 1)',
      'CREATE TABLE news (n INT PRIMARY KEY) ASYNCEVENTLISTENER (feed)',
    );
    const seen = [];
    const subscribe = (client) =>
      client.subscribe('feed', (events) => void seen.push(...events.map(({ newRow }) => newRow.n)));
    await assert.rejects(subscribe(clerk), DENIED);
    await admin('GRANT SELECT ON news TO clerk');
    const ended = assert.rejects((await subscribe(clerk)).closed, DENIED);
    await admin('INSERT INTO news VALUES (1)', "CALL sys.wait_for_sender_queue_flush('feed', true, 60)");
    await admin('REVOKE SELECT ON news FROM clerk', 'INSERT INTO news VALUES (2)');
    await ended;
    // The queue still has an event of the table, which another has replaced.
    await admin('ALTER TABLE news SET ASYNCEVENTLISTENER ()', 'CREATE TABLE gossip (n INT) ASYNCEVENTLISTENER (feed)');
    await admin('GRANT SELECT ON gossip TO clerk');
    await assert.rejects(subscribe(clerk), DENIED);
    assert.deepEqual(seen, [1]);
    await subscribe(await grid.connect());
    await eventually(() => assert.deepEqual(seen, [1, 2]));
  });

  await t.test('a user sees and cancels only their own statements', async () => {
    const pid = await scalarOf(auditor, 'SELECT pg_backend_pid()');
    const sleeping = auditor.query('SELECT pg_sleep(600) AS nap').catch(({ code }) => code);
    const running =
      "SELECT count(*)::INT FROM sys.connections WHERE statement LIKE '%AS n' || 'ap' AND state = 'active'";
    await eventually(async () => assert.equal(await scalarOf(grid.client, running), 1));
    for (const table of ['connections', 'statement_stats']) {
      assert.deepEqual(await rowsOf(clerk, `SELECT DISTINCT user_name FROM sys.${table}`), [['clerk']]);
    }
    const stop = `SELECT pg_cancel_backend(${pid}), pg_terminate_backend(${pid})`;
    assert.deepEqual(await rowsOf(clerk, stop), [[false, false]]);
    assert.equal(await scalarOf(grid.client, `SELECT pg_cancel_backend(${pid})`), true);
    assert.equal(await sleeping, '57014');
    assert.deepEqual(await rowsOf(clerk, 'SELECT * FROM sys.users'), [['clerk', false]]);
    assert.deepEqual(await rowsOf(clerk, 'SELECT table_name FROM sys.table_stats'), [['gossip']]);
  });

  await t.test("PostgreSQL's catalog tells the truth about users and privileges", async () => {
    await admin('GRANT SELECT ON wages TO auditor');
    const roles = await rowsOf(clerk, 'SELECT rolname, rolsuper FROM pg_roles ORDER BY 1');
    assert.deepEqual(roles, [
      ['admin', true],
      ['auditor', false],
      ['clerk', false],
    ]);
    const questions = {
      "has_table_privilege('wages', 'SELECT')": false,
      "has_table_privilege('auditor', 'wages', 'insert, select')": true,
      "has_table_privilege('auditor'::regrole::oid, 'wages'::regclass, 'DELETE')": false,
      "has_table_privilege('auditor', 'wages', 'SELECT WITH GRANT OPTION')": false,
      "has_column_privilege('auditor', 'wages', 'cents', 'SELECT')": true,
      "has_table_privilege('admin', 'wages', 'TRUNCATE')": true,
      "has_table_privilege('sys.diskstores', 'SELECT')": false,
      "has_schema_privilege('app', 'CREATE')": false,
      "pg_has_role('admin', 'MEMBER')": false,
      "current_setting('is_superuser') = 'on'": false,
    };
    for (const [sql, answer] of Object.entries(questions))
      assert.equal(await scalarOf(clerk, `SELECT ${sql}`), answer, sql);
  });

  await t.test('a later user of the same name inherits nothing, and a restart loses nothing', async () => {
    await admin('DROP USER clerk', createUserSql('clerk'));
    await grid.restart();
    await denies(await grid.connect(loginOf('clerk')), 'SELECT * FROM gossip');
    await (await grid.connect(loginOf('auditor'))).query('SELECT * FROM wages');
  });
});
