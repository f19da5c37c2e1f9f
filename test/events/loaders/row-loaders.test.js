import assert from 'node:assert/strict';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { eventually } from '../../support/eventually.js';
import { startGrid, temporaryFolder } from '../../support/grid.js';
import { rowsOf } from '../../support/sql-checks.js';

/** Notes each call in the folder that it is given. It holds keys from 100 up until the file `open` appears there. */
const SOURCE = `
import { appendFileSync, existsSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
export default class Source {
  init(params, context) {
    this.folder = params.split(' ')[0];
    this.params = params;
    context.log('started with ' + params);
  }
  async getRow(schema, table, [id]) {
    appendFileSync(this.folder + '/calls', schema + '.' + table + ':' + id + '\\n');
    while (id >= 100 && !existsSync(this.folder + '/open')) await sleep(5);
    if (id === -1) throw new Error('no way into ' + this.params);
    if (id === -2) process.exit(3);
    if (id === -3) for (;;);
    if (id === -4) return { id: 4, city: 'elsewhere' };
    if (id === -5) return { town: 'Lyon' };
    if (id === -6) return [id];
    if (id === -7) return { city: 'x'.repeat(50) };
    if (id === -8) return { city: null };
    if (id === -9) return { city: () => {} };
    return id === 0 ? null : id % 2 ? { city: 'city ' + id } : [id, 'city ' + id, 2];
  }
  close() {
    appendFileSync(this.folder + '/closed', '');
  }
}`;
const ECHO = `
import { appendFileSync } from 'node:fs';
export default { init(path) { this.path = path; }, processEvents(events) {
  for (const { type, primaryKey } of events) appendFileSync(this.path, type + ' ' + primaryKey.id + '\\n');
} };`;

async function gridWithLoader(t, clauses = '') {
  const folder = temporaryFolder(t);
  writeFileSync(join(folder, 'Source.mjs'), SOURCE);
  writeFileSync(join(folder, 'Echo.mjs'), ECHO);
  const grid = await startGrid(t, { classpath: folder });
  const rows = (sql, client = grid.client) => rowsOf(client, sql);
  const lines = (name) =>
    existsSync(join(folder, name)) ? readFileSync(join(folder, name), 'utf8').trim().split('\n') : [];
  await rows(`CREATE TABLE parcels (id INT PRIMARY KEY, city VARCHAR(20) NOT NULL, kilos INT DEFAULT 1) ${clauses}`);
  await rows(`CALL SYS.ATTACH_LOADER('APP', 'PARCELS', 'Source', '${folder} password=opensesame')`);
  const called = (count) => eventually(() => assert.equal(lines('calls').length, count));
  return { grid, folder, rows, lines, called, open: () => writeFileSync(join(folder, 'open'), '') };
}

test('a SELECT by key returns the loaded row and stores it; other statements load nothing', async (t) => {
  const { grid, rows, lines } = await gridWithLoader(t);
  assert.deepEqual(await rows('SELECT * FROM parcels WHERE id = 1'), [[1, 'city 1', 1]]);
  assert.deepEqual((await grid.client.query('SELECT kilos FROM parcels WHERE id = ?', [2])).rows, [{ kilos: 2 }]);
  assert.deepEqual(await rows('SELECT id FROM parcels WHERE id IN (0, 1, 3) ORDER BY id'), [[1], [3]]);
  assert.deepEqual(await rows('SELECT id FROM parcels WHERE id = 5 AND kilos > 1'), []);
  assert.deepEqual(await rows('SELECT (SELECT city FROM parcels WHERE id = 7)'), [['city 7']]);

  assert.deepEqual(await rows('SELECT id FROM parcels WHERE id > 7 OR id IS NULL'), []);
  assert.deepEqual(await rows('SELECT id FROM parcels WHERE id = 9999999999'), []);
  assert.deepEqual(await rows('SELECT id FROM generate_series(10, 12) n JOIN parcels ON id = n'), []);
  assert.equal((await grid.client.query('UPDATE parcels SET kilos = 0 WHERE id = 20')).rowCount, 0);
  assert.equal((await grid.client.query('DELETE FROM parcels WHERE id = 21')).rowCount, 0);
  assert.deepEqual(
    lines('calls'),
    [1, 2, 0, 3, 5, 7].map((id) => `app.parcels:${id}`),
  );
  assert.deepEqual((await rows('SELECT id FROM parcels ORDER BY id')).flat(), [1, 2, 3, 5, 7]);
});

test('clients that miss the same key share one load, which outlives a client that gives up', async (t) => {
  const { grid, rows, lines, called, open } = await gridWithLoader(t);
  const clients = await Promise.all(Array.from({ length: 10 }, () => grid.connect()));
  await rows('SET statement_timeout = 20');
  await assert.rejects(rows('SELECT city FROM parcels WHERE id = 101'), { code: '57014' });
  await rows('RESET statement_timeout');
  const results = clients.map((client) => rows('SELECT city FROM parcels WHERE id = 101', client));
  await called(1);
  assert.deepEqual(await rows('SELECT loads_in_flight FROM sys.loaders'), [[1]]);
  assert.deepEqual(await rows('SELECT city FROM parcels WHERE id = 1'), [['city 1']]);
  open();
  assert.deepEqual(await Promise.all(results), Array(10).fill([['city 101']]));
  assert.deepEqual(lines('calls'), ['app.parcels:101', 'app.parcels:1']);
});

test('a write during a load wins, even if its row is gone again or not yet committed', async (t) => {
  const { grid, rows, called, open } = await gridWithLoader(t);
  const writer = await grid.connect();
  await rows('BEGIN', writer);
  await rows("INSERT INTO parcels VALUES (103, 'open', 0)", writer);
  const reads = [101, 102, 103].map(async (id) =>
    rows(`SELECT city FROM parcels WHERE id = ${id}`, await grid.connect()),
  );
  await called(3);
  await rows("INSERT INTO parcels VALUES (101, 'written', 0), (102, 'brief', 0)");
  await rows('DELETE FROM parcels WHERE id = 102');
  open();
  assert.deepEqual((await Promise.all(reads)).flat(2), ['written', 'city 102', 'city 103']);
  await rows('COMMIT', writer);
  assert.deepEqual((await rows('SELECT city FROM parcels ORDER BY id')).flat(), ['written', 'open']);
});

test('a load belongs to no transaction, can be locked, and does not undo a DELETE of its reader', async (t) => {
  const { grid, rows } = await gridWithLoader(t, 'PERSISTENT');
  await rows('BEGIN');
  assert.deepEqual(await rows('SELECT city FROM parcels WHERE id = 1 FOR UPDATE'), [['city 1']]);
  await assert.rejects(rows('SELECT 1 FROM parcels WHERE id = 1 FOR UPDATE NOWAIT', await grid.connect()), {
    code: '55P03',
  });
  await rows('DELETE FROM parcels WHERE id = 1');
  assert.deepEqual(await rows('SELECT city FROM parcels WHERE id = 1'), []);
  await rows('ROLLBACK');
  await rows('BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY');
  for (const _ of [1, 2]) assert.deepEqual(await rows('SELECT city FROM parcels WHERE id = 2'), [['city 2']]);
  await rows('ROLLBACK');
  await grid.restart();
  assert.deepEqual(await rows('SELECT id FROM parcels ORDER BY id'), [[1], [2]]);
});

for (const [action, rowCount] of [
  ['DESTROY', 2],
  ['OVERFLOW', 4],
]) {
  test(`loaded rows obey EVICTACTION ${action}, and reach no listener or trigger`, async (t) => {
    const { folder, rows, lines } = await gridWithLoader(t, `EVICTION BY LRUCOUNT 2 EVICTACTION ${action}`);
    await rows(`CREATE ASYNCEVENTLISTENER echo (LISTENERCLASS 'Echo' INITPARAMS '${folder}/heard' MANUALSTART false)`);
    await rows('ALTER TABLE parcels SET ASYNCEVENTLISTENER (echo)');
    await rows('CREATE TABLE fired (n INT)');
    await rows('CREATE TRIGGER noted AFTER INSERT ON parcels FOR EACH ROW INSERT INTO fired VALUES (1)');
    assert.deepEqual((await rows('SELECT id FROM parcels WHERE id IN (1, 2, 3, 4) ORDER BY id')).flat(), [1, 2, 3, 4]);
    assert.deepEqual(await rows("SELECT row_count, rows_in_memory FROM sys.table_stats WHERE table_name = 'parcels'"), [
      [rowCount, 2],
    ]);
    await rows('DELETE FROM parcels WHERE id = 4');
    await rows("CALL SYS.WAIT_FOR_SENDER_QUEUE_FLUSH('echo', true, 0)");
    assert.deepEqual(lines('heard'), ['AFTER_DELETE 4']);
    assert.deepEqual(await rows('SELECT * FROM fired'), []);
  });
}

test('a REPEATABLE READ transaction that writes a row loaded after its snapshot must run again', async (t) => {
  const { rows } = await gridWithLoader(t);
  const readAndWrite = async () => {
    await rows('BEGIN ISOLATION LEVEL REPEATABLE READ');
    await rows('SELECT kilos FROM parcels WHERE id = 1');
    return rows('UPDATE parcels SET kilos = 9 WHERE id = 1 RETURNING kilos');
  };
  await assert.rejects(readAndWrite(), { code: '40001' });
  await rows('ROLLBACK');
  assert.deepEqual(await readAndWrite(), [[9]]);
});

test('a row that has expired is loaded again', async (t) => {
  const { rows, lines } = await gridWithLoader(t, 'EXPIRE ENTRY WITH TIMETOLIVE 1 ACTION DESTROY');
  await eventually(async () => {
    assert.deepEqual(await rows('SELECT id FROM parcels WHERE id = 1'), [[1]]);
    assert.ok(lines('calls').length > 1);
  });
});

test('a loader that throws, dies, hangs or returns a bad row fails that statement only', async (t) => {
  const { grid, rows } = await gridWithLoader(t);
  for (const [id, code, message] of [
    [-1, '38000', /loader "Source" failed: Error: no way into .* password=\*\*\*$/],
    [-2, '38000', /exit code 3/],
    [-4, '39000', /another primary key/],
    [-5, '42703', /"town"/],
    [-6, '39000', /1 values for 3 columns/],
    [-7, '22001', /column "city"/],
    [-8, '23502', /"city"/],
    [-9, '38000', /could not be cloned/],
  ]) {
    await assert.rejects(rows(`SELECT * FROM parcels WHERE id = ${id}`), { code, message });
  }
  await rows("CALL SYS.SET_LOADER_TIMEOUT('app', 'parcels', 1500)");
  await assert.rejects(rows('SELECT * FROM parcels WHERE id = -3'), { code: '57014', message: /within 1500 ms/ });
  await eventually(async () => assert.deepEqual(await rows('SELECT id FROM parcels WHERE id = 1'), [[1]]));
  assert.deepEqual(await rows('SELECT id FROM parcels'), [[1]]);
  await grid.server.stop();
  const log = readFileSync(join(grid.dir, 'gridd.log'), 'utf8');
  assert.match(log, /started with .* password=\*\*\*/);
  assert.doesNotMatch(log, /opensesame/);
});

test('loads past the limit are refused at once, and a stop does not wait for the rest', async (t) => {
  const { grid, rows } = await gridWithLoader(t);
  await rows("CALL SYS.SET_LOADER_TIMEOUT('app', 'parcels', 600000)");
  await rows('SET statement_timeout = 1');
  for (let id = 100; id < 356; id++)
    await assert.rejects(rows(`SELECT 1 FROM parcels WHERE id = ${id}`), { code: '57014' });
  await rows('RESET statement_timeout');
  await assert.rejects(rows('SELECT 1 FROM parcels WHERE id = 1'), { code: '53400' });
  await grid.restart();
  assert.deepEqual(await rows('SELECT id FROM parcels WHERE id = 1'), [[1]]);
});

test('a load that its table does not outlast stores nothing', async (t) => {
  const { grid, rows, lines, called, open } = await gridWithLoader(t);
  const read = rows('SELECT city FROM parcels WHERE id = 101', await grid.connect());
  await called(1);
  await rows('TRUNCATE TABLE parcels');
  open();
  assert.deepEqual(await read, [['city 101']]);
  assert.deepEqual(await rows('SELECT id FROM parcels'), []);
  assert.deepEqual(await rows('SELECT id FROM parcels WHERE id = 1'), [[1]]);
  await rows('DROP TABLE parcels');
  await eventually(() => assert.equal(lines('closed').length, 1));
});

test('a loader lasts across restarts until it is removed, and a rollback keeps it', async (t) => {
  const { grid, rows, lines } = await gridWithLoader(t);
  await grid.restart();
  await rows('BEGIN');
  await rows("CALL SYS.REMOVE_LOADER('public', 'parcels')");
  await rows('ROLLBACK');
  assert.deepEqual(await rows('SELECT * FROM sys.loaders'), [['app', 'parcels', 'Source', 10000, 0]]);
  assert.deepEqual(await rows('SELECT id FROM parcels WHERE id = 1'), [[1]]);
  await rows("CALL SYS.REMOVE_LOADER(NULL, 'parcels')");
  assert.deepEqual(await rows('SELECT id FROM parcels WHERE id = 2'), []);
  await eventually(() => assert.equal(lines('closed').length, 1));
  const { notices } = await grid.client.query("CALL SYS.REMOVE_LOADER('app', 'parcels')");
  assert.match(notices[0].message, /has no loader/);
});

test('a loader follows its table through ALTER TABLE', async (t) => {
  const { rows, lines } = await gridWithLoader(t);
  await rows('ALTER TABLE parcels ADD COLUMN fragile BOOLEAN DEFAULT false');
  await rows('ALTER TABLE parcels RENAME TO packets');
  assert.deepEqual(await rows('SELECT * FROM packets WHERE id = 1'), [[1, 'city 1', 1, false]]);
  assert.deepEqual(await rows('SELECT count(*) FROM packets'), [[1]]);
  assert.deepEqual(lines('calls'), ['app.packets:1']);
});

test('a key of several columns comes in its own order and forms', async (t) => {
  const { folder, rows } = await gridWithLoader(t);
  writeFileSync(
    join(folder, 'Keys.mjs'),
    'export default { getRow: (schema, table, key) => ({ NOTE: key.join("|") }) };',
  );
  await rows(
    'CREATE TABLE rates (note TEXT, amount DECIMAL(6, 2), day DATE, code CHAR(3), PRIMARY KEY (code, day, amount))',
  );
  await rows("CALL SYS.ATTACH_LOADER('app', 'rates', 'Keys', NULL)");
  const sql = "SELECT note, amount FROM rates WHERE amount = 1.5 AND day = '2014-03-01' AND code = 'EUR'";
  assert.deepEqual(await rows(sql), [['EUR|2014-03-01|1.5', '1.50']]);
  assert.deepEqual(await rows('SELECT count(*) FROM rates'), [[1]]);
});

test('ATTACH_LOADER refuses what cannot work', async (t) => {
  const { rows } = await gridWithLoader(t);
  await rows('CREATE TABLE keyless (n INT)');
  for (const [args, code, message] of [
    ["'app', 'nowhere', 'Source', ''", '42P01', /does not exist/],
    ["'app', 'keyless', 'Source', ''", '42P16', /no primary key/],
    ["'app', 'parcels', 'Missing', ''", '58P01', /not found/],
    ["'app', 'parcels', NULL, ''", '22004', /NULL/],
    ["'app', 'parcels', 'Echo', ''", '42P17', /no getRow method/],
    ["'app', 'parcels', 'gridd.PostgresLoader', 'mysql://me:opensesame@127.0.0.1/x'", '42P17', /postgres:\/\/$/],
  ]) {
    await assert.rejects(rows(`CALL SYS.ATTACH_LOADER(${args})`), { code, message });
  }
  await assert.rejects(rows("CALL SYS.SET_LOADER_TIMEOUT('app', 'parcels', 0)"), { code: '22023' });
  assert.deepEqual(await rows('SELECT loader_class FROM sys.loaders'), [['Source']]);
});
