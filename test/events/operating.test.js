import assert from 'node:assert/strict';
import { test } from 'node:test';
import { secretHider } from '../../dist/events/secret-hider.js';
import { eventually } from '../support/eventually.js';
import { listenerGrid, listenerLog } from './listener-grid.js';

const SET_ASIDE = "CALL SYS.SET_ASIDE_EVENT_BATCH('audit')";

for (const note of ['hang', 'spin']) {
  test(`a listener that would ${note} is restarted after its BATCHTIMEOUT`, async (t) => {
    const settings = { module: 'Saboteur', options: 'BATCHTIMEOUT 1000' };
    const { audit, recording, insert } = await listenerGrid(t, settings);
    await insert([1], note);
    await audit.flush();
    assert.deepEqual(recording.rowIds(), [[1], [1]]);
    assert.match((await audit.status()).last_error, /did not return within its BATCHTIMEOUT of 1000 ms/);
  });
}

test('the batch that blocks a listener can be seen, and set aside for good', async (t) => {
  const settings = { module: 'Saboteur', options: 'ENABLEPERSISTENCE true BATCHSIZE 2' };
  const { grid, sql, audit, recording } = await listenerGrid(t, settings);
  await assert.rejects(sql(SET_ASIDE), { code: '55000' });
  await sql("INSERT INTO notes VALUES (1, 'refuse until mended'), (2, NULL), (3, 'fine')");
  await eventually(async () => assert.equal((await audit.status()).state, 'retrying'));
  const status = await audit.status();
  assert.ok(status.queued_events === 3 && status.lag_ms > 0 && status.failures > 0);

  const columns = 'event_id, committed_at, event_type, table_name, primary_key, old_row, new_row';
  const { rows } = await sql(`SELECT ${columns} FROM sys.listener_batches WHERE listener = 'audit' ORDER BY place`);
  assert.deepEqual(
    rows.map(({ event_id, new_row }) => [event_id, JSON.parse(new_row)]),
    recording.batches()[0].map(({ id, newRow }) => [id, newRow]),
  );
  assert.deepEqual((await sql(SET_ASIDE)).rows, [{ event_count: 2 }]);
  await audit.flush();
  assert.deepEqual(recording.rowIds().at(-1), [3]);

  await grid.restart();
  assert.deepEqual((await sql(`SELECT ${columns} FROM listener_dead_letters ORDER BY letter_id`)).rows, rows);
  assert.deepEqual((await sql('SELECT DISTINCT listener, reason FROM listener_dead_letters')).rows, [
    { listener: 'audit', reason: 'processEvents returned false' },
  ]);
  const { queued_events, lag_ms } = await audit.status();
  assert.deepEqual([queued_events, lag_ms], [0, 0]);
});

test('a batch that hangs can be set aside, and stays queued if the dead-letter table refuses it', async (t) => {
  const { sql, audit, recording, insert } = await listenerGrid(t, { module: 'Saboteur', intervalMs: 1 });
  await sql('CREATE TABLE listener_dead_letters (unsuitable INT)');
  await insert([1], 'always hang');
  await eventually(() => assert.rejects(sql(SET_ASIDE), { code: '42703' }));
  assert.equal((await audit.status()).queued_events, 1);
  await sql('DROP TABLE listener_dead_letters');
  await insert([2]);
  await eventually(() => sql(SET_ASIDE));
  await audit.flush();
  assert.deepEqual(recording.rowIds().at(-1), [2]);
});

test('an event that waits past ALERTTHRESHOLD is logged', async (t) => {
  const { grid, insert } = await listenerGrid(t, { options: 'ALERTTHRESHOLD 100', started: false });
  await insert([1]);
  await eventually(() => assert.equal(listenerLog(grid).length, 1));
  const [{ level, msg, lagMs }] = listenerLog(grid);
  assert.ok(level === 'warn' && lagMs > 100);
  assert.match(msg, /past its ALERTTHRESHOLD of 100 ms/);
});

test('a password in INITPARAMS is in neither the log nor the system tables', async (t) => {
  const { grid, sql } = await listenerGrid(t, { started: false });
  await sql(`CREATE ASYNCEVENTLISTENER blab (
    LISTENERCLASS 'Blabber' INITPARAMS 'amqp://guest:tiger42@broker/' MANUALSTART false)`);
  const status = async () => (await sql("SELECT * FROM sys.asynceventlisteners WHERE name = 'blab'")).rows[0];
  const lastError = 'init threw: Error: cannot reach amqp://guest:***@broker/';
  await eventually(async () => assert.equal((await status()).last_error, lastError));
  await eventually(() => assert.ok(listenerLog(grid).some(({ stack }) => stack?.includes('guest:***@'))));
  assert.equal(listenerLog(grid)[0].msg, 'connecting to amqp://guest:***@broker/');
  assert.doesNotMatch(JSON.stringify([await status(), listenerLog(grid)]), /tiger42/);
});

test('passwords are recognized in URLs, pairs, JSON and JDBC lists', () => {
  const cases = [
    ['postgres://app:t%40ger@db/shop', 't%40ger', 't@ger'],
    ['postgres://app:t@ger@db/shop', 't@ger'],
    ['host=db password=tiger user=app', 'tiger'],
    ['url=https://hooks/x;secret=big cat;format=json', 'big cat'],
    ["user=app password='big cat'", 'big cat'],
    ['jdbc:postgresql://db/shop?user=app&password=tiger&ssl=true', 'tiger'],
    ['{"apiKey": "ti\\"ger", "host": "db"}', 'ti"ger'],
    ['org.postgresql.Driver,jdbc:postgresql://db/shop,true,app,tiger', 'tiger'],
  ];
  for (const [params, ...secrets] of cases) {
    for (const secret of secrets) assert.equal(secretHider(params)(`db refused ${secret}`), 'db refused ***', params);
  }
  assert.equal(secretHider('host=db:5432 user=app')('db:5432 refused app'), 'db:5432 refused app');
});
