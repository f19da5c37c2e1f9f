import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { test } from 'node:test';
import { parse } from 'csv-parse/sync';
import { awkwardRows, createAwkwardTable, fillAwkwardTable } from '../../support/files/awkward-table.js';
import { startFileGrid } from '../../support/files/file-grid.js';

async function run(client, ...statements) {
  for (const sql of statements) await client.query(sql);
}

test('every format gives back the rows that were written to it', async (t) => {
  const { client, read } = await startFileGrid(t);
  await createAwkwardTable(client, 'original');
  await createAwkwardTable(client, 'copied');
  const rowCount = await fillAwkwardTable(client, 'original');
  const expected = await awkwardRows(client, 'original');
  for (const options of [
    'FORMAT text',
    'FORMAT csv, HEADER',
    'FORMAT jsonl',
    "FORMAT spreadsheet, DELIMITER ';', NULL 'NULL', ENCODING 'utf-16'",
    'FORMAT spreadsheet',
  ]) {
    assert.equal((await client.query(`COPY original TO 'out' (${options})`)).rowCount, rowCount);
    await run(client, 'TRUNCATE copied', `COPY copied FROM 'out' (${options})`);
    assert.deepEqual(await awkwardRows(client, 'copied'), expected, options);
  }
  const formulas = parse(read('out'))
    .flat()
    .filter((cell) => /^\s*[=+\-@]|^[\t\r]/.test(cell) && !/^-[\d.]+(e-\d+)?$/.test(cell));
  assert.deepEqual(formulas, []);
  await run(
    client,
    "CALL SYSCS_UTIL.EXPORT_TABLE('APP', 'ORIGINAL', 'derby.del', ';', '%', 'UTF-8')",
    "CALL SYSCS_UTIL.IMPORT_TABLE(NULL, 'Copied', 'derby.del', ';', '%', NULL, 1)",
  );
  assert.deepEqual(await awkwardRows(client, 'copied'), expected);
});

test('a row of NULLs is not taken for a blank line', async (t) => {
  const { client, rows } = await startFileGrid(t);
  for (const [table, columns] of [
    ['narrow', 'a TEXT'],
    ['wide', 'a TEXT, b INT'],
  ]) {
    await run(client, `CREATE TABLE ${table} (${columns})`, `INSERT INTO ${table} (a) VALUES (NULL), (''), ('x;y')`);
    await run(client, `COPY ${table} TO 'out' (FORMAT spreadsheet)`, `COPY ${table} FROM 'out' (FORMAT spreadsheet)`);
    assert.deepEqual(await rows(`SELECT a, count(*) FROM ${table} GROUP BY a ORDER BY a`), [
      ['', 2],
      ['x;y', 2],
      [null, 2],
    ]);
  }
});

test('a load is one statement, with defaults, identities and triggers, and it survives a restart', async (t) => {
  const grid = await startFileGrid(t);
  await run(
    grid.client,
    "CREATE TABLE items (id INT GENERATED ALWAYS AS IDENTITY PRIMARY KEY, name TEXT, kind TEXT DEFAULT 'plain') PERSISTENT",
    'CREATE TABLE fired (what TEXT)',
    'CREATE TRIGGER each_row AFTER INSERT ON items REFERENCING NEW AS n FOR EACH ROW WHEN (n.id < 9) INSERT INTO fired VALUES (n.name)',
    "CREATE TRIGGER once AFTER INSERT ON items FOR EACH STATEMENT INSERT INTO fired VALUES ('statement')",
  );
  grid.write('in.csv', `id,name\n7,given\n,numbered\n${`,${'x'.repeat(1000)}\n`.repeat(400)}`);
  await grid.client.query("COPY items FROM 'in.csv' (FORMAT spreadsheet)");
  assert.deepEqual(await grid.rows('SELECT * FROM fired ORDER BY 1'), [['given'], ['numbered'], ['statement']]);
  await grid.restart();
  assert.deepEqual(await grid.rows('SELECT * FROM items ORDER BY id LIMIT 2'), [
    [7, 'given', 'plain'],
    [8, 'numbered', 'plain'],
  ]);
  assert.deepEqual(await grid.rows("INSERT INTO items (name) VALUES ('next') RETURNING id"), [[409]]);
});

test('rows may come before their parents, and every kind of bad row can be set aside', async (t) => {
  const { client, write, read, rows, folder } = await startFileGrid(t);
  await run(
    client,
    'CREATE TABLE teams (id INT PRIMARY KEY)',
    'INSERT INTO teams VALUES (1)',
    'CREATE TABLE staff (id INT PRIMARY KEY CHECK (id < 100), boss BIGINT REFERENCES staff, team INT NOT NULL REFERENCES teams)',
  );
  const good = ['1,2,1', '2,3,1', '3,2,1', '4,4,1'];
  write('in.csv', [...good, '5,6,1', '6,99,1', '7,,2', '8,,', '100,,1', 'x,,1', '9,,1', '9,,1', '10'].join('\n'));
  await assert.rejects(client.query("COPY staff FROM 'in.csv' CSV"), { code: '23503', message: /\(line 7\)$/ });
  await assert.rejects(client.query("COPY staff FROM 'in.csv' (REJECTS './in.csv')"), { code: '22023' });
  await assert.rejects(client.query("COPY staff FROM 'none.csv' (REJECTS 'bad.csv')"), { code: '58P01' });
  assert.deepEqual(readdirSync(folder), ['in.csv']);
  await client.query(
    "CALL SYSCS_UTIL.IMPORT_TABLE_EX('app', 'staff', 'in.csv', NULL, NULL, NULL, 0, 0, 1, 1, NULL, 'bad.csv')",
  );
  assert.deepEqual(await rows('SELECT id FROM staff ORDER BY id'), [[1], [2], [3], [4], [9]]);
  assert.deepEqual(
    parse(read('bad.csv'), { columns: true }).map(
      ({ line, column, sqlstate, record }) => `${line} ${column} ${sqlstate} ${record}`,
    ),
    [
      '7  23503 7,,2',
      '8 team 23502 8,,',
      '9  23514 100,,1',
      '10 id 22P02 x,,1',
      '12  23505 9,,1',
      '13  22P04 10',
      '6  23503 6,99,1',
      '5  23503 5,6,1',
    ],
  );
  write('more.csv', '20,,1\n1,,1\n');
  const { rowCount, notices } = await client.query("COPY staff FROM 'more.csv' (FORMAT csv, ON_ERROR ignore)");
  assert.deepEqual([rowCount, notices.map(({ code }) => code)], [1, ['23505', '01000']]);
});

test("Derby's procedures replace rows only if all goes well, and refuse what they cannot do", async (t) => {
  const { client, write, read, rows, folder } = await startFileGrid(t);
  await run(client, 'CREATE TABLE t (id INT, name TEXT)', "INSERT INTO t VALUES (1, 'Zoë €'), (2, 'Иван')");
  write('bad.csv', '3,x\ny,z\n');
  const exportQuery = (sql) => `CALL SYSCS_UTIL.EXPORT_QUERY('${sql}', 'out.csv', NULL, NULL, 'Cp1252')`;
  await client.query(exportQuery('SELECT * FROM t WHERE id = 1'));
  for (const [sql, code] of [
    ["CALL SYSCS_UTIL.SYSCS_IMPORT_TABLE('APP', 'T', 'bad.csv', NULL, NULL, NULL, 1)", '22P02'],
    ["CALL SYSCS_UTIL.IMPORT_TABLE('APP', 'T', 'none.csv', NULL, NULL, NULL, 1)", '58P01'],
    ["CALL SYSCS_UTIL.IMPORT_TABLE('APP', 'NONE', 'bad.csv', NULL, NULL, NULL, 0)", '42P01'],
    ["CALL SYSCS_UTIL.IMPORT_TABLE('APP', 'T', NULL, NULL, NULL, NULL, 0)", '22004'],
    ["CALL SYSCS_UTIL.IMPORT_TABLE_EX('APP', 'T', 'bad.csv', NULL, NULL, NULL, 0, 0, 1, 1, NULL, NULL)", '42P01'],
    ["CALL SYSCS_UTIL.IMPORT_TABLE_EX('APP', 'T', 'bad.csv', NULL, NULL, NULL, 0, 0, 1, 0, 'a.B', NULL)", '0A000'],
    [exportQuery('DELETE FROM t'), '42809'],
    [exportQuery('SELECT * FROM t'), '22P05'],
    [exportQuery('SELECT 1 / (50000 - n) FROM generate_series(1, 50000) AS n'), '22012'],
  ]) {
    await assert.rejects(client.query(sql), { code }, sql);
  }
  assert.deepEqual(await rows('SELECT count(*) FROM t'), [[2]]);
  assert.deepEqual(
    [read('out.csv', 'latin1'), readdirSync(folder).sort()],
    ['1,Zo\xeb \x80\n', ['bad.csv', 'out.csv']],
  );
});

test('a record that is too long for the budget, or absurdly wide, is refused', async (t) => {
  const { client, write } = await startFileGrid(t, { memoryBudgetBytes: 16 * 2 ** 20 });
  await client.query('CREATE TABLE t (a TEXT, b TEXT)');
  for (const [content, code] of [
    [`a,"${'x\n'.padStart(1000).repeat(20_000)}`, '53200'],
    [`a${','.repeat(1_000_000)}`, '22P04'],
    ['"a",'.repeat(250_000), '22P04'],
  ]) {
    write('in.csv', content);
    await assert.rejects(client.query("COPY t FROM 'in.csv' CSV"), { code });
  }
});
