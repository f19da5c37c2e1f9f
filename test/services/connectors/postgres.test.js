import assert from 'node:assert/strict';
import { after, before, test } from 'node:test';
import { startPostgres } from '../../../build/tools/services/postgres.js';
import { AppliedEvents } from '../../../dist/events/builtin/postgres/applied-events.js';
import { connectDatabase } from '../../../dist/events/builtin/postgres/connect-database.js';
import { inDatabase, startLossyLink } from '../../support/connectors/database.js';
import {
  AWKWARD_TEXTS,
  createListener,
  everythingShown,
  failsWith,
  flush,
} from '../../support/connectors/listening.js';
import { docBlock } from '../../support/doc-blocks.js';
import { eventually } from '../../support/eventually.js';
import { adapt, exampleRunner } from '../../support/example-runner.js';
import { afterTest, spawnGrid, startGrid } from '../../support/grid.js';

const EVERY_TYPE = `id INT PRIMARY KEY, "odd ""name""" TEXT, big BIGINT, amount DECIMAL(20, 4), r REAL, d DOUBLE PRECISION,
  yes BOOLEAN, bytes BYTEA, day DATE, clock TIME, at TIMESTAMP, zoned TIMESTAMPTZ, span INTERVAL, u UUID, doc JSON, code CHAR(3)`;
const EVERY_VALUE = `'x', 9007199254740993, 1234567890123456.7891, 0.1, '-Infinity', true, '\\x00ff5c', '2014-03-01', '01:02:03.5',
  '2014-03-01 12:00:00.000123', '2014-03-01 12:00:00+05:30', '1 mon 2 days 00:00:03', 'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11', '{"a": [1]}', 'x'`;

let postgres;
let url;
before(async () => {
  postgres = await startPostgres({ settings: { fsync: 'off' } });
  url = `postgresql://postgres:opensesame@${postgres.host}:${postgres.port}/postgres`;
});
after(() => postgres?.stop());

const target = (sql) => inDatabase(postgres, sql);
const asText = (grid, sql) => inDatabase({ ...postgres, port: grid.port }, sql);

async function createInBoth(grid, name, columns, clauses = '') {
  await target(`CREATE TABLE ${name} (${columns})`);
  await grid.client.query(`CREATE TABLE ${name} (${columns}) ASYNCEVENTLISTENER (out) ${clauses}`);
}

async function assertSame(grid, ...queries) {
  await flush(grid);
  for (const sql of queries) assert.deepEqual(await target(sql), await asText(grid, sql));
}

test("DBSynchronizer repeats inserts, updates and deletes of every type, under GemFire XD's name and parameters", async (t) => {
  const grid = await startGrid(t);
  const params = `org.postgresql.Driver,jdbc:postgresql://${postgres.host}:${postgres.port}/postgres,postgres,opensesame`;
  await createListener(grid, 'com.pivotal.gemfirexd.callbacks.DBSynchronizer', params);
  await createInBoth(grid, 'typed', EVERY_TYPE);
  await createInBoth(grid, 'typed_keyless', EVERY_TYPE.replace('PRIMARY KEY', ''));
  for (const table of ['typed', 'typed_keyless']) {
    await grid.client.query(`INSERT INTO ${table} VALUES (-1, ${EVERY_VALUE}), (-2, ${EVERY_VALUE})`);
    for (const [id, text] of AWKWARD_TEXTS.entries()) {
      await grid.client.query(`INSERT INTO ${table} (id, "odd ""name""") VALUES (?, ?)`, [id, text]);
    }
    await grid.client.query(`UPDATE ${table} SET id = id + 1, yes = false WHERE id <> -2`);
    await grid.client.query(`DELETE FROM ${table} WHERE id IN (-2, 3)`);
    await assertSame(grid, `SELECT * FROM ${table} ORDER BY id`);
    assert.deepEqual(await target(`SELECT count(*) FROM ${table}`), [[String(AWKWARD_TEXTS.length)]]);
  }
});

test('a batch whose COMMIT was never answered comes again, and changes nothing more', async (t) => {
  const link = await startLossyLink(t, postgres);
  const grid = await startGrid(t);
  await createListener(grid, 'gridd.DBSynchronizer', link.url, 'BATCHTIMEINTERVAL 600000');
  await createInBoth(grid, 'seats', 'id INT PRIMARY KEY, holder TEXT UNIQUE');
  await createInBoth(grid, 'clicks', 'page TEXT');
  await grid.client.query("INSERT INTO clicks VALUES ('a'), ('a'), ('a'), (NULL)");
  await flush(grid);
  for (const sql of [
    "INSERT INTO seats VALUES (1, 'x')",
    'UPDATE seats SET id = 2',
    "INSERT INTO seats VALUES (1, 'y')",
    "INSERT INTO clicks VALUES ('b'), ('b')",
    'DELETE FROM clicks WHERE page IS NULL',
    "UPDATE clicks SET page = 'c' WHERE page = 'a'",
  ]) {
    await grid.client.query(sql);
  }
  link.loseNextCommit();
  await assertSame(grid, 'SELECT * FROM seats ORDER BY id', 'SELECT * FROM clicks ORDER BY page');
  assert.equal(link.lostCount, 1);
});

test('old ids are forgotten, but not while events come again; a role that cannot create tables may use them', async (t) => {
  await target('CREATE SCHEMA guarded; CREATE ROLE modest LOGIN; GRANT USAGE ON SCHEMA guarded TO modest');
  const client = await connectDatabase(new URL(url.replace('postgres:', 'modest:')), assert.fail);
  afterTest(t, () => client.end());
  const open = () => AppliedEvents.open(client, { schema: 'guarded', name: 'guarded.t' });
  await assert.rejects(open(), /cannot create guarded.gridd_applied_events/);
  await target(`CREATE TABLE guarded.gridd_applied_events (target text, applied_at timestamptz, ids text[]);
    GRANT SELECT, INSERT, DELETE ON guarded.gridd_applied_events TO modest;
    INSERT INTO guarded.gridd_applied_events VALUES ('guarded.t', now() - interval '1 day', '{old}')`);
  let nowMs = 0;
  t.mock.method(performance, 'now', () => nowMs);
  const applied = await open();
  const known = async () =>
    [...(await applied.among(['old', 'a', 'b'].map((id) => ({ id, possibleDuplicate: true }))))].sort();
  await client.query('BEGIN');
  nowMs += 61_000;
  assert.deepEqual(await known(), ['old']);
  await applied.record(['a']);
  assert.deepEqual(await known(), ['a', 'old']);
  nowMs += 61_000;
  await applied.record(['b']);
  assert.deepEqual(await known(), ['a', 'b']);
});

test('a target may be in another schema, lack a unique index, and hold rows already', async (t) => {
  const grid = await startGrid(t);
  await target(
    "CREATE SCHEMA mirror; CREATE TABLE mirror.loose (extra INT, city TEXT, id INT); INSERT INTO mirror.loose VALUES (7, 'old', 1)",
  );
  await createListener(grid, 'gridd.DBSynchronizer', `${url} schema=mirror`);
  await grid.client.query('CREATE TABLE loose (id INT PRIMARY KEY, city TEXT) ASYNCEVENTLISTENER (out)');
  await grid.client.query("INSERT INTO loose VALUES (1, 'Lyon'), (2, NULL)");
  await grid.client.query('UPDATE loose SET id = 3 WHERE id = 1');
  await flush(grid);
  assert.deepEqual(await target('SELECT * FROM mirror.loose ORDER BY id'), [
    [null, null, '2'],
    ['7', 'Lyon', '3'],
  ]);
});

test('a refused batch is written whole once the target is mended, and no password is shown', async (t) => {
  const grid = await startGrid(t);
  await createListener(grid, 'gridd.DBSynchronizer', url);
  await grid.client.query('CREATE TABLE late (id INT PRIMARY KEY) ASYNCEVENTLISTENER (out)');
  await grid.client.query('INSERT INTO late VALUES (1), (2)');
  await failsWith(grid, /42P01: relation "late" does not exist/);
  await target('CREATE TABLE late (id INT PRIMARY KEY CONSTRAINT small CHECK (id < 2))');
  await failsWith(grid, /23514/);
  assert.deepEqual(await target('SELECT * FROM late'), []);
  await target('ALTER TABLE late DROP CONSTRAINT small');
  await assertSame(grid, 'SELECT * FROM late ORDER BY id');
  assert.doesNotMatch(await everythingShown(grid), /opensesame/);
});

test('a table without a key stays exact through a crash of PostgreSQL and a kill of the grid in mid-stream', async (t) => {
  const grid = await spawnGrid(t);
  await createListener(grid, 'gridd.DBSynchronizer', url, 'ENABLEPERSISTENCE true DISKSYNCHRONOUS true BATCHSIZE 7');
  await createInBoth(grid, 'stream', 'n INT', 'PERSISTENT');
  const add = () => grid.client.query('INSERT INTO stream SELECT n % 50 FROM generate_series(1, 700) n');
  const passes = (count) =>
    eventually(async () => assert.ok((await target('SELECT count(*) FROM stream'))[0][0] > count));
  await add();
  await passes(0);
  await postgres.whileDown(async () => {
    await add();
    await failsWith(grid, /cannot connect to PostgreSQL/);
  });
  await passes(700);
  await grid.kill();
  await grid.restart();
  await assertSame(grid, 'SELECT n, count(*) FROM stream GROUP BY n ORDER BY n');
  assert.deepEqual(await target('SELECT count(*) FROM stream'), [['1400']]);
});

test('the PostgreSQL loader reads every type, and carries on after a restart of the database', async (t) => {
  const grid = await startGrid(t);
  await target(
    `CREATE TABLE source (unused INT, ${EVERY_TYPE}); INSERT INTO source SELECT 0, n, ${EVERY_VALUE} FROM generate_series(1, 3) n`,
  );
  await grid.client.query(`CREATE TABLE source (${EVERY_TYPE})`);
  await grid.client.query("CALL SYS.ATTACH_LOADER('app', 'source', 'gridd.PostgresLoader', ?)", [url]);
  const read = (id) => asText(grid, `SELECT * FROM source WHERE id = ${id}`);
  const [[, ...expected]] = await target('SELECT * FROM source WHERE id = 1');
  assert.deepEqual(await read(1), [expected]);
  assert.deepEqual(await read(9), []);
  await postgres.whileDown(async () => {
    assert.deepEqual(await read(1), [expected]);
    await assert.rejects(read(2), ({ code, message }) => code === '38000' && !message.includes('opensesame'));
  });
  assert.deepEqual(await read(2), [expected.with(0, '2')]);

  await grid.client.query('CREATE TABLE shouts (word TEXT PRIMARY KEY, loud TEXT)');
  await grid.client.query("CALL SYS.ATTACH_LOADER('app', 'shouts', 'gridd.PostgresLoader', ?)", [
    `${url} query="SELECT $1::text, upper($1)"`,
  ]);
  assert.deepEqual(await asText(grid, "SELECT loud FROM shouts WHERE word = 'it''s'"), [["IT'S"]]);
});

test('with a loader and write-behind, an evicted or deleted row never comes back stale', async (t) => {
  const grid = await startGrid(t);
  await createListener(grid, 'gridd.DBSynchronizer', url, 'BATCHTIMEINTERVAL 600000');
  await createInBoth(grid, 'cached', 'id INT PRIMARY KEY, n INT', 'EVICTION BY LRUCOUNT 1 EVICTACTION DESTROY');
  await target('INSERT INTO cached VALUES (1, 0), (2, 0)');
  await grid.client.query("CALL SYS.ATTACH_LOADER('app', 'cached', 'gridd.PostgresLoader', ?)", [url]);
  const read = (id) => asText(grid, `SELECT n FROM cached WHERE id = ${id}`);
  assert.deepEqual(await read(1), [['0']]);
  await grid.client.query('UPDATE cached SET n = 5 WHERE id = 1');
  await grid.client.query('INSERT INTO cached VALUES (3, 0)');
  assert.deepEqual(await read(1), [['5']]);
  await grid.client.query('DELETE FROM cached WHERE id = 1');
  assert.deepEqual(await read(1), []);
});

test("the manual's DBSynchronizer and loader work for a role that may not create tables", async (t) => {
  const grid = await startGrid(t);
  const { sql } = exampleRunner(t, grid);
  const inShop = (text) => inDatabase({ ...postgres, database: 'shop' }, text);
  const address = { '@localhost/': `@${postgres.host}:${postgres.port}/` };
  await target("CREATE ROLE shop LOGIN PASSWORD 'password'");
  await target('CREATE DATABASE shop');
  await inShop(`CREATE TABLE parcels (id int PRIMARY KEY, city text);
    INSERT INTO parcels VALUES (7, 'Leeds'), (8, 'Oslo');
    GRANT ALL ON parcels TO shop`);
  await inShop(docBlock('docs/connectors.md', 'CREATE TABLE gridd_applied_events'));

  assert.deepEqual((await sql(adapt(docBlock('docs/row-loaders.md', 'gridd.PostgresLoader'), address))).at(-1), [
    ['Leeds'],
  ]);
  await sql(`${adapt(docBlock('docs/connectors.md', 'CREATE ASYNCEVENTLISTENER behind'), address)}
    ALTER TABLE parcels SET ASYNCEVENTLISTENER (behind);
    TRUNCATE parcels;
    INSERT INTO parcels VALUES (9, 'Turin');`);
  await flush(grid, 'behind');
  assert.deepEqual(await inShop('SELECT city FROM parcels ORDER BY id'), [['Oslo'], ['Turin']]);
});
