import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { eventually } from '../support/eventually.js';
import { awkwardRows, createAwkwardTable, fillAwkwardTable } from '../support/files/awkward-table.js';
import { startFileGrid } from '../support/files/file-grid.js';
import { afterTest, GRIDD, runGridd } from '../support/grid.js';

/** The commands run in the grid's folder, though the server allows none. */
async function start(t, ...statements) {
  const grid = await startFileGrid(t, { allowFiles: [] });
  for (const sql of statements) await grid.client.query(sql);
  grid.gridd = (args, input) => runGridd([...args, '--port', grid.port], { cwd: grid.folder, input });
  return grid;
}

const ORDERS = 'CREATE TABLE "order" (id INT PRIMARY KEY, placed DATE, "Item" TEXT)';

test('export and then import give the same rows, in each format and through pipes', async (t) => {
  const { client, gridd } = await start(t);
  await createAwkwardTable(client, 'original');
  const rowCount = await fillAwkwardTable(client, 'original');
  const expected = await awkwardRows(client, 'original');
  await Promise.all(
    [['a.CSV', '--bom'], ['a.tsv', '--encoding=utf-16'], ['a.jsonl'], ['-']].map(async ([file, ...flags], index) => {
      await createAwkwardTable(client, `copy${index}`);
      const exported = await gridd(['export', 'APP.Original', file, ...flags]);
      if (file !== '-')
        assert.deepEqual(exported, { status: 0, stdout: `exported ${rowCount} rows to ${file}\n`, stderr: '' });
      const imported = await gridd(['import', `copy${index}`, file], exported.stdout);
      assert.deepEqual([imported.status, imported.stdout], [0, `imported ${rowCount} rows into copy${index}\n`]);
      assert.deepEqual(await awkwardRows(client, `copy${index}`), expected, file);
    }),
  );
});

test('a bad row far into a file undoes the import, unless there is a rejects file', async (t) => {
  const { gridd, write, read, rows } = await start(t, ORDERS);
  const filler = Array.from({ length: 1000 }, (_, id) => `${id},,${'x'.repeat(1000)}\n`).join('');
  write('in.csv', `id,placed,item\n${filler}1000,never,"a\nb"\n5,,again\n1001,,last\n`);
  assert.deepEqual(await gridd(['import', 'order', 'in.csv']), {
    status: 1,
    stdout: '',
    stderr:
      'ERROR 22007: invalid input syntax for type date: "never" (line 1002, column "placed")\nNothing was imported.\n',
  });
  assert.deepEqual(await rows('SELECT count(*) FROM "order"'), [[0]]);
  assert.deepEqual(await gridd(['import', 'order', 'in.csv', '--rejects', 'bad.csv']), {
    status: 0,
    stdout: 'imported 1001 rows into order\n',
    stderr: 'rejected 2 rows; see bad.csv\n',
  });
  assert.match(
    read('bad.csv'),
    /^line,column,sqlstate,error,record\n1002,placed,22007,.*,"1000,never,""a\nb"""\n1004,,23505,.*\(id\)=\(5\).*,"5,,again"\n$/,
  );
});

test('flags settle what a file leaves open, and assumptions go to standard error', async (t) => {
  const { gridd, write, rows } = await start(t, ORDERS);
  write('in.txt', Buffer.from('Artikel;Datum;Nr\r\nKäse;03/04/2020;1\r\n', 'latin1'));
  const args = ['import', 'order', 'in.txt', '--columns', '"Item", placed, ID', '--header'];
  const { status, stderr } = await gridd(args);
  assert.equal(status, 1);
  assert.match(
    stderr,
    /^NOTICE: line 2 .* Windows-1252.*\nERROR 22007: "03\/04\/2020" is ambiguous.*\nHINT: .*--date-order dmy/,
  );
  assert.equal((await gridd([...args, '-date-order=dmy'])).status, 0);
  assert.deepEqual(await rows('SELECT * FROM "order"'), [[1, '2020-04-03', 'Käse']]);
  const exported = await gridd([
    'export',
    'order',
    '-',
    '--columns=placed,"Item"',
    '--header=false',
    '--delimiter=tab',
  ]);
  assert.deepEqual(exported, { status: 0, stdout: '2020-04-03\tKäse\n', stderr: '' });
});

test('a failed or interrupted export leaves the old file as it was', async (t) => {
  const { gridd, write, read, folder, port } = await start(
    t,
    'CREATE VIEW failing AS SELECT 1 / (5000 - n) AS x FROM generate_series(1, 5000) AS n',
    'CREATE VIEW endless AS SELECT n FROM generate_series(1, 100000000000) AS n',
    "CREATE VIEW fine AS SELECT '=1' AS x",
  );
  write('out.csv', 'old');
  chmodSync(join(folder, 'out.csv'), 0o600);
  const failed = await gridd(['export', 'failing', 'out.csv']);
  assert.deepEqual([failed.status, failed.stderr], [1, 'ERROR 22012: division by zero\nout.csv was not written.\n']);
  const child = spawn(process.execPath, [GRIDD, 'export', 'endless', 'out.csv', '--port', port], { cwd: folder });
  afterTest(t, () => child.kill('SIGKILL'));
  await eventually(() => assert.ok(readdirSync(folder).some((name) => statSync(join(folder, name)).size > 100)));
  child.kill('SIGINT');
  assert.deepEqual(await once(child, 'close'), [null, 'SIGINT']);
  assert.deepEqual([readdirSync(folder), read('out.csv')], [['out.csv'], 'old']);
  await gridd(['export', 'fine', 'out.csv']);
  assert.deepEqual([read('out.csv'), statSync(join(folder, 'out.csv')).mode & 0o777], ["x\n'=1\n", 0o600]);
});

test('an import reads no faster than the server takes rows, and one that is killed leaves none', async (t) => {
  const { client, port } = await start(t, ORDERS, 'BEGIN', 'INSERT INTO "order" (id) VALUES (1)');
  const child = spawn(process.execPath, [GRIDD, 'import', 'order', '-', '--port', port]);
  afterTest(t, () => child.kill('SIGKILL'));
  const line = (id) => `${id},,${'x'.repeat(100_000)}\n`;
  // Row 1 waits for the open transaction. Row 0 is locked once the import has got that far.
  child.stdin.on('error', () => {}).write(Array.from({ length: 300 }, (_, id) => line(id)).join(''));
  await client.query("SET LOCAL lock_timeout = '20ms'");
  await eventually(async () => {
    await client.query('SAVEPOINT probe');
    const outcome = await client.query('INSERT INTO "order" (id) VALUES (0)').catch((error) => error);
    await client.query('ROLLBACK TO probe');
    assert.ok(['55P03', '40P01'].includes(outcome.code));
  });
  assert.ok(child.stdin.writableLength > 0);
  child.kill('SIGKILL');
  await once(child, 'close');
  await client.query('ROLLBACK');
  assert.equal((await client.query('INSERT INTO "order" (id) VALUES (0), (1), (2)')).rowCount, 3);
});

test('mistakes are explained, and leave no file behind', async (t) => {
  const { gridd, write, folder } = await start(t, ORDERS);
  write('in.csv', '1,,x\n');
  await Promise.all(
    [
      [['import', 'order', 'none.csv'], /^error: cannot read none.csv: no such file or directory\n$/],
      [['import', 'none', 'in.csv', '--rejects', 'bad.csv'], /^ERROR 42P01: relation "none" does not exist/],
      [['import', 'order', 'in.csv', '--rejects', './in.csv'], /^error: the rejects file cannot be/],
      [['export', 'order', 'out.xlsx'], /^error: .*give --format\n$/],
      [['export', 'order', 'no/out.csv'], /^error: cannot write no\/out.csv: no such file or directory\n$/],
    ].map(async ([args, message]) => {
      const { status, stderr } = await gridd(args);
      assert.equal(status, 1);
      assert.match(stderr, message);
    }),
  );
  assert.deepEqual(readdirSync(folder), ['in.csv']);
});

test('a terminal shows a progress bar, which is gone at the end', async (t) => {
  const { port, folder, write } = await start(t, ORDERS);
  write('in.csv', 'id,placed,item\n1,,x\n');
  const env = { NODE_OPTIONS: '--import=data:text/javascript,process.stderr.isTTY=true', TERM: 'xterm' };
  for (const command of ['import', 'export']) {
    const { stderr } = await runGridd([command, 'order', 'in.csv', '--port', port], { cwd: folder, env });
    const frames = stderr.split('\r\x1b[K');
    assert.match(frames[1], /^\[[#.]{30}\] +\d+% /);
    assert.equal(frames.at(-1), '');
  }
});
