import assert from 'node:assert/strict';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { fileURLToPath } from 'node:url';
import { spawnGrid, startGrid } from '../support/grid.js';
import { rowsOf, runAll, scalarOf, statsOf } from '../support/sql-checks.js';

const classpath = [fileURLToPath(new URL('modules', import.meta.url))];

const EVERY_TYPE = [
  ['BOOLEAN', 'true', true],
  ['SMALLINT', '-32768', -32768],
  ['INT', '2147483647', 2147483647],
  ['BIGINT', '-9223372036854775808', -(2n ** 63n)],
  ['FLOAT(23)', '0.1', 0.1],
  ['DOUBLE', "'NaN'", Number.NaN],
  ['DECIMAL(18,2)', '-9999999999999999.99', '-9999999999999999.99'],
  ['DECIMAL(40,10)', '123456789012345678901234567890.0000000001', '123456789012345678901234567890.0000000001'],
  ['CHAR(4)', "'é'", 'é   '],
  ['VARCHAR(3)', "'😀😀😀'", '😀😀😀'],
  ['DATE', "'0001-01-01'", '0001-01-01'],
  ['TIME', "'23:59:59.999999'", '23:59:59.999999'],
  ['TIMESTAMP', "'9999-12-31 23:59:59.999999'", '9999-12-31 23:59:59.999999'],
  ['TIMESTAMP WITH TIME ZONE', "'2014-03-01 12:00:00+02'", '2014-03-01 10:00:00+00'],
  ['INTERVAL', "'1 mon -2 days 00:00:00.5'", '1 mon -2 days +00:00:00.5'],
  ['UUID', "'A0EEBC99-9C0B-4EF8-BB6D-6BB9BD380A11'", 'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11'],
  ['CHAR(3) FOR BIT DATA', "X'00ff'", Uint8Array.of(0, 255, 0x20)],
];

for (const clause of ['PERSISTENT', 'PERSISTENT EVICTION BY LRUCOUNT 1']) {
  test(`every type survives a restart, as a value and as a key: ${clause}`, async (t) => {
    const grid = await startGrid(t);
    for (const [i, [type, literal]] of EVERY_TYPE.entries()) {
      await runAll(
        grid.client,
        `CREATE TABLE t${i} (k ${type} PRIMARY KEY, v ${type}, n ${type}) ${clause}`,
        `INSERT INTO t${i} VALUES (${literal}, ${literal}, NULL)`,
      );
    }
    const { client } = await grid.restart();
    for (const [i, [type, literal, value]] of EVERY_TYPE.entries()) {
      const [row] = await rowsOf(client, `SELECT * FROM t${i} WHERE k = CAST(${literal} AS ${type})`);
      assert.deepEqual(
        row.map((each) => (each instanceof Uint8Array ? Uint8Array.from(each) : each)),
        [value, value, null],
        type,
      );
    }
  });
}

test('the catalog survives a restart, and only persistent rows do', async (t) => {
  const grid = await startGrid(t, { classpath });
  await runAll(
    grid.client,
    'CREATE SCHEMA s',
    'CREATE TABLE s.kept (id SERIAL PRIMARY KEY, cents INT UNIQUE CHECK (cents > 0)) PERSISTENT EVICTION BY LRUCOUNT 2',
    'CREATE TABLE keyless (n INT REFERENCES s.kept) PERSISTENT',
    'CREATE TABLE lost (n INT) EVICTION BY LRUCOUNT 1',
    "CREATE FUNCTION tax (c INT, p DOUBLE) RETURNS INT LANGUAGE JAVASCRIPT EXTERNAL NAME 'shop.Pricing.withTax'",
    'CREATE VIEW v AS SELECT sum(tax(cents, 100)) FROM s.kept',
    'CREATE TRIGGER copy AFTER INSERT ON s.kept REFERENCING NEW AS n FOR EACH ROW INSERT INTO lost VALUES (n.id)',
    'INSERT INTO s.kept (cents) VALUES (1), (2), (3), (4)',
    'INSERT INTO keyless VALUES (1), (1)',
    'ALTER TABLE s.kept ADD note TEXT',
    'CREATE INDEX by_note ON s.kept (note, cents)',
    'BEGIN',
    'DROP TABLE keyless',
    'DELETE FROM s.kept',
  );
  const { client } = await grid.restart();
  assert.equal((await statsOf(client, 'kept')).rows_on_disk, 4);
  assert.equal(await scalarOf(client, 'SELECT count(*) FROM lost'), 0);
  assert.equal(await scalarOf(client, 'SELECT * FROM v'), 20);
  await assert.rejects(client.query('INSERT INTO s.kept (id, cents) VALUES (9, 2)'), { code: '23505' });
  await assert.rejects(client.query('DELETE FROM s.kept WHERE id = 1'), { code: '23503' });
  await runAll(client, 'INSERT INTO s.kept (cents) VALUES (5)', 'INSERT INTO keyless VALUES (5)');
  assert.deepEqual(await rowsOf(client, 'SELECT * FROM lost'), [[5]]);

  // Without its module, a function fails when it is called, and the rest works.
  await grid.restart({ classpath: [] });
  assert.equal(await scalarOf(grid.client, 'SELECT count(*) FROM keyless'), 3);
  await assert.rejects(grid.client.query('SELECT * FROM v'), /shop\.Pricing/);
});

test('what was acknowledged survives kill -9, and no transaction is half there', async (t) => {
  const grid = await spawnGrid(t);
  await runAll(
    grid.client,
    'CREATE TABLE a (id INT PRIMARY KEY) PERSISTENT',
    'CREATE TABLE b (id INT PRIMARY KEY) PARTITION BY PRIMARY KEY PERSISTENT EVICTION BY LRUCOUNT 10',
  );
  const acknowledged = [];
  let nextId = 0;
  for (let round = 1; round <= 3; round++) {
    const write = async (client) => {
      for (;;) {
        const id = nextId++;
        await client.transaction((tx) => runAll(tx, `INSERT INTO a VALUES (${id})`, `INSERT INTO b VALUES (${id})`));
        if (acknowledged.push(id) === round * 150) await grid.kill();
      }
    };
    const clients = await Promise.all([1, 2, 3, 4].map(() => grid.connect()));
    for (const { reason } of await Promise.allSettled(clients.map(write))) assert.equal(reason.name, 'ConnectionError');
    const { client } = await grid.restart();
    const ids = (await rowsOf(client, 'SELECT id FROM a ORDER BY id')).flat();
    assert.deepEqual((await rowsOf(client, 'SELECT id FROM b ORDER BY id')).flat(), ids);
    assert.deepEqual(
      acknowledged.filter((id) => !ids.includes(id)),
      [],
    );
    assert.equal((await statsOf(client, 'b')).row_count, ids.length);
  }
});

test('a store of an unknown format is refused, and left untouched', async (t) => {
  const grid = await startGrid(t);
  await grid.client.query('CREATE TABLE t (n INT) PERSISTENT');
  await grid.server.stop();
  const store = join(grid.dir, 'store');
  const contents = () => readdirSync(store).map((name) => [name, readFileSync(join(store, name))]);
  for (const [text, message] of [
    ['{"format":"gridd-store","version":99}', /format version 99/],
    ['something else', /not a gridd disk store/],
  ]) {
    writeFileSync(join(store, 'format.json'), text);
    const before = contents();
    await assert.rejects(grid.restart(), message);
    assert.deepEqual(contents(), before);
  }
});
