import assert from 'node:assert/strict';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { startFileGrid } from '../../support/files/file-grid.js';

test('read_csv takes its columns from the file, and keeps codes as text', async (t) => {
  const { client, write, rows } = await startFileGrid(t);
  write(
    'a.csv',
    'N,Unit Price,ok,day,at,zip,ip,n,\n1,2.5,TRUE,2020-01-02,2020-01-02T03:04Z,01234,192.168.100.200,,\n2,3,false,,,5,,x,',
  );
  const { columns } = await client.query("SELECT * FROM read_csv('a.csv')");
  assert.equal(
    columns.map(({ name, type }) => `${name} ${type}`).join(', '),
    'n bigint, unit_price decimal, ok boolean, day date, at timestamptz, zip text, ip text, n_2 text',
  );
  await client.query("CREATE TABLE kept AS SELECT n, unit_price FROM read_csv('a.csv')");
  assert.deepEqual(await rows("SELECT sum(k.unit_price * f.n) FROM kept k JOIN read_csv('a.csv') f USING (n)"), [
    ['8.5'],
  ]);
  assert.deepEqual(await rows("SELECT ok FROM read_csv('a.csv', 'all_text')"), [['TRUE'], ['false']]);
  write('b.csv', '7;03/04/2020\n');
  assert.deepEqual(await rows("SELECT column1, column2 FROM read_csv('b.csv', 'date_order=mdy')"), [[7, '2020-03-04']]);
  write('late.csv', `n,pad\n${`1,${'x'.repeat(1000)}\n`.repeat(400)}many,x\n`);
  await assert.rejects(rows("SELECT count(*) FROM read_csv('late.csv')"), {
    message: /\(line 402, column "n"\)$/,
    hint: /all_text/,
  });
});

test('read_lines gives every line, whatever the encoding and line ends', async (t) => {
  const { write, rows } = await startFileGrid(t);
  write('a.txt', Buffer.from('\ufeff one,"\r\n\r\nzwölf', 'utf16le'));
  assert.deepEqual(await rows("SELECT line_number, line FROM read_lines('a.txt')"), [
    [1, ' one,"'],
    [2, ''],
    [3, 'zwölf'],
  ]);
});

test('a statement sees the file as it is now, and a missing file is a missing table', async (t) => {
  const { client, write, rows, folder } = await startFileGrid(t);
  for (const name of ['a', 'b']) {
    write('f.csv', `${name}\n1\n`);
    assert.deepEqual((await client.query("SELECT * FROM read_csv('f.csv')")).rows, [{ [name]: 1 }]);
  }
  rmSync(join(folder, 'f.csv'));
  for (const [sql, code] of [
    ["SELECT * FROM read_csv('f.csv')", '42P01'],
    ["SELECT * FROM read_lines('no/such.txt') WHERE false", '42P01'],
    ["SELECT * FROM read_lines('.')", '42809'],
    ["SELECT * FROM read_csv('f.csv', 'colour=red')", '22023'],
    ["SELECT * FROM read_csv('f' || '.csv')", '0A000'],
    ["CREATE VIEW v AS SELECT * FROM read_csv('f.csv')", '0A000'],
  ]) {
    await assert.rejects(rows(sql), { code }, sql);
  }
});
