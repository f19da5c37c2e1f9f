// @weight 45 s
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { after, before, test } from 'node:test';
import { connect } from 'amqplib';
import { startPostgres } from '../../../build/tools/services/postgres.js';
import { startRabbitMq } from '../../../build/tools/services/rabbitmq.js';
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
import { afterTest, GRIDD, runGridd, startGrid } from '../../support/grid.js';

const SQLFIRE_CLASS = 'sqlfire.callbacks.RabbitAsyncEventListener';

let rabbit;
let postgres;
before(async () => {
  [rabbit, postgres] = await Promise.all([startRabbitMq(), startPostgres({ settings: { fsync: 'off' } })]);
});
after(() => Promise.all([rabbit?.stop(), postgres?.stop()]));

const target = (sql) => inDatabase(postgres, sql);
const targetHas = (sql, rows) => eventually(async () => assert.deepEqual(await target(sql), rows));

async function onChannel(work) {
  const connection = await connect(rabbit.url);
  try {
    const channel = await connection.createConfirmChannel();
    const result = await work(channel);
    await channel.waitForConfirms();
    return result;
  } finally {
    await connection.close();
  }
}

function takeAll(queue) {
  return onChannel(async (channel) => {
    const messages = [];
    for (;;) {
      const message = await channel.get(queue, { noAck: true });
      if (message === false) return messages;
      messages.push(message);
    }
  });
}

function loadArguments(flags) {
  const database = `postgresql://postgres@${postgres.host}:${postgres.port}/postgres`;
  return [
    'load',
    ...Object.entries({ amqp: rabbit.url, database, ...flags }).map(([name, value]) => `--${name}=${value}`),
  ];
}

/** Starts `gridd load`, and resolves once its queue is bound. */
async function startLoad(t, flags) {
  const child = spawn(process.execPath, [GRIDD, ...loadArguments(flags)]);
  const closed = once(child, 'close');
  const load = {
    output: '',
    says: (pattern) => eventually(() => assert.match(load.output, pattern)),
    async stop(signal = 'SIGTERM') {
      child.kill(signal);
      return (await closed)[0];
    },
  };
  for (const stream of [child.stdout, child.stderr]) {
    stream.setEncoding('utf8').on('data', (text) => {
      load.output += text;
    });
  }
  afterTest(t, () => load.stop('SIGKILL'));
  await load.says(/ loading /);
  return load;
}

test("rows travel from the grid through RabbitMQ into PostgreSQL, set up as SQLFire's were", async (t) => {
  const grid = await startGrid(t);
  await target('CREATE TABLE animals (id INT, type VARCHAR(64), color VARCHAR(64))');
  const load = await startLoad(t, { route: 'APP.PETS', table: 'animals', 'max-rows': 4, 'max-wait': 600_000 });
  await grid.client.query(
    `CREATE ASYNCEVENTLISTENER Rabbit (listenerclass '${SQLFIRE_CLASS}' INITPARAMS '${rabbit.url}') SERVER GROUPS (SG1)`,
  );
  await grid.client.query("CALL SYS.START_ASYNC_EVENT_LISTENER('Rabbit')");
  await grid.client.query(
    'CREATE TABLE pets (id INT NOT NULL, kind VARCHAR(64), color VARCHAR(64)) AsyncEventListener (Rabbit)',
  );
  const rows = [
    ['dog', 'green'],
    ['cat', 'blue'],
    ['dog', 'red'],
    ['cat', 'yellow'],
    ...AWKWARD_TEXTS.map((text) => [text, text]),
  ].map((row, index) => [String(index + 1), ...row]);
  for (const row of rows) await grid.client.query('INSERT INTO pets VALUES (?, ?, ?)', row);
  await targetHas('SELECT * FROM animals ORDER BY id', rows);
  assert.equal(await load.stop(), 0);
  assert.deepEqual(load.output.match(/loaded.*/g), Array(4).fill('loaded 4'));
});

test('each change is a persistent message with its id and type, routed by its table', async (t) => {
  const grid = await startGrid(t);
  await onChannel(async (channel) => {
    await channel.assertExchange('gridd', 'topic', { durable: false });
    await channel.assertQueue('watch');
    await channel.bindQueue('watch', 'gridd', '*.parcels');
  });
  await createListener(grid, 'gridd.RabbitMQ', rabbit.url);
  for (const table of ['parcels', 'unheard']) {
    await grid.client.query(`CREATE TABLE ${table} (id INT PRIMARY KEY, city TEXT) ASYNCEVENTLISTENER (out)`);
    await grid.client.query(`INSERT INTO ${table} VALUES (1, 'Lyon')`);
    await grid.client.query(`UPDATE ${table} SET city = NULL`);
    await grid.client.query(`DELETE FROM ${table}`);
  }
  await flush(grid);
  const changes = (await takeAll('watch')).map(({ fields, properties, content }) => {
    const { id, type, oldRow, newRow } = JSON.parse(content);
    const { messageId, deliveryMode, contentType } = properties;
    assert.deepEqual(
      [fields.routingKey, messageId, properties.type, deliveryMode, contentType],
      ['app.parcels', id, type, 2, 'application/json'],
    );
    return [type, oldRow, newRow];
  });
  const [first, second] = [
    { id: 1, city: 'Lyon' },
    { id: 1, city: null },
  ];
  assert.deepEqual(changes, [
    ['AFTER_INSERT', null, first],
    ['AFTER_UPDATE', first, second],
    ['AFTER_DELETE', second, null],
  ]);
  assert.equal((await everythingShown(grid)).match(/no queue is bound to \\"app.unheard/g).length, 1);
});

test('a batch waits while the broker refuses its messages', async (t) => {
  const grid = await startGrid(t);
  await createListener(grid, 'gridd.RabbitMQ', `${rabbit.url} exchange=narrow format=csv`);
  await onChannel(async (channel) => {
    await channel.assertExchange('narrow', 'topic');
    await channel.assertQueue('one', { arguments: { 'x-max-length': 1, 'x-overflow': 'reject-publish' } });
    await channel.bindQueue('one', 'narrow', '#');
    channel.sendToQueue('one', Buffer.from('filler'));
  });
  await grid.client.query('CREATE TABLE t (a TEXT, b TEXT, c TEXT) ASYNCEVENTLISTENER (out)');
  await grid.client.query("INSERT INTO t VALUES ('x,y', NULL, '')");
  await failsWith(grid, /did not take a message/);
  await onChannel((channel) => channel.get('one', { noAck: true }));
  await flush(grid);
  assert.deepEqual(
    (await takeAll('one')).map(({ content }) => String(content)),
    ['"x,y",,""'],
  );
});

test('JSON bodies load by position when the time is up; deletes are skipped, and updates unless appended', async (t) => {
  const grid = await startGrid(t);
  await target('CREATE TABLE firsts (a BIGINT, b TEXT, c BYTEA); CREATE TABLE history (LIKE firsts)');
  const flags = { exchange: 'json', route: 'app.notes', 'max-wait': 50 };
  const loads = await Promise.all([
    startLoad(t, { ...flags, table: 'firsts' }),
    startLoad(t, { ...flags, table: 'history', updates: 'append' }),
  ]);
  await createListener(grid, 'gridd.RabbitMQ', `${rabbit.url} exchange=json`);
  await grid.client.query('CREATE TABLE notes (id BIGINT, "2" TEXT, "1" BLOB) ASYNCEVENTLISTENER (out)');
  await grid.client.query("INSERT INTO notes VALUES (9007199254740993, '', X'00ff')");
  await grid.client.query('UPDATE notes SET "2" = NULL');
  await grid.client.query('DELETE FROM notes');
  await loads[1].says(/skipped 1/);
  await targetHas('SELECT * FROM firsts', [['9007199254740993', '', '\\x00ff']]);
  assert.deepEqual(await target('SELECT b FROM history ORDER BY b'), [[''], [null]]);
});

test('rows that the table refuses, and bodies that are not one row, are set aside; the others load', async (t) => {
  await target("CREATE TABLE picky (word TEXT CHECK (word <> 'bad'))");
  const good = ['a', '\\.', 'b\n', '"c\nd"', ''];
  const bad = ['bad', '"open', 'two\nrecords', 'too,many', Buffer.from([0xff])];
  await startLoad(t, { route: 'picky', queue: 'picky', table: 'picky', 'max-rows': 10, 'max-wait': 600_000 });
  await onChannel((channel) => {
    for (const body of good.flatMap((each, index) => [each, bad[index]]))
      channel.publish('sqlfire', 'picky', Buffer.from(body));
  });
  await targetHas('SELECT * FROM picky ORDER BY word', [['\\.'], ['a'], ['b'], ['c\nd'], [null]]);
  await eventually(() =>
    onChannel(async (channel) => assert.equal((await channel.assertQueue('picky.rejected')).messageCount, 5)),
  );
  const reasons = new Map(
    (await takeAll('picky.rejected')).map(({ content, properties }) => [String(content), properties.headers.error]),
  );
  assert.deepEqual([...reasons.keys()].sort(), bad.map(String).sort());
  assert.match(reasons.get('bad'), /^23514: /);
  assert.match(reasons.get('"open'), /one CSV record/);
});

test('a bad row at the start of a large batch costs no other row', async (t) => {
  await target('CREATE TABLE bulky (n INT, filler TEXT)');
  const load = await startLoad(t, { route: 'bulky', table: 'bulky', 'max-rows': 400, 'max-wait': 600_000 });
  await onChannel((channel) => {
    for (let n = 0; n < 400; n++)
      channel.publish('sqlfire', 'bulky', Buffer.from(`${n || 'zero'},${'x'.repeat(30_000)}`));
  });
  await load.says(/loaded 399, rejected 1/);
  assert.deepEqual(await target('SELECT count(*) FROM bulky'), [['399']]);
});

test('nothing is acknowledged before its commit or loaded twice, and SIGTERM loads what has arrived', async (t) => {
  const link = await startLossyLink(t, postgres);
  await target('CREATE TABLE once (n INT)');
  const flags = { route: 'once', queue: 'once', table: 'once', database: link.url, 'max-rows': 3, 'max-wait': 600_000 };
  const send = (numbers, headers) =>
    onChannel(async (channel) => {
      for (const n of numbers)
        channel.publish('sqlfire', 'once', Buffer.from(String(n)), { messageId: `id${n}`, headers });
      await channel.waitForConfirms();
      await eventually(async () => assert.equal((await channel.checkQueue('once')).messageCount, 0));
    });

  const killed = await startLoad(t, flags);
  await send([1, 2]);
  await killed.stop('SIGKILL');
  assert.deepEqual(await target('SELECT * FROM once'), []);

  const load = await startLoad(t, flags);
  link.loseNextCommit();
  await send([3]);
  await load.says(/lost PostgreSQL.*loaded 0, duplicates 3/s);
  await send([3, 4, 4, 5], { possibleDuplicate: true });
  await load.says(/loaded 1, duplicates 2/);
  assert.equal(await load.stop(), 0);
  assert.deepEqual((await target('SELECT n FROM once ORDER BY n')).flat(), ['1', '2', '3', '4', '5']);
  assert.deepEqual(await takeAll('once'), []);
});

test('gridd load fails at once on a missing table or a wrong password, which it does not show', async () => {
  await target('CREATE TABLE present (n INT)');
  const missing = await runGridd(loadArguments({ route: 'r', table: 'absent' }));
  assert.deepEqual([missing.status, missing.stderr], [1, 'error: relation "absent" does not exist\n']);
  const refused = await runGridd(
    loadArguments({ route: 'r', table: 'present', amqp: rabbit.url.replace(rabbit.password, 'opensesame') }),
  );
  assert.equal(refused.status, 1);
  assert.match(refused.stderr, /ACCESS.REFUSED/);
  assert.doesNotMatch(refused.stderr, /opensesame/);
});

test('every row arrives once although RabbitMQ and PostgreSQL each restart in mid-stream', async (t) => {
  const grid = await startGrid(t);
  await target('CREATE TABLE stream (n INT)');
  const load = await startLoad(t, { route: 'APP.STREAM', table: 'stream', 'max-rows': 200, 'max-wait': 50 });
  await createListener(grid, SQLFIRE_CLASS, rabbit.url);
  await grid.client.query('CREATE TABLE stream (n INT) ASYNCEVENTLISTENER (out)');
  const add = (count) =>
    grid.client.query(
      `INSERT INTO stream SELECT n + (SELECT count(*) FROM stream) FROM generate_series(1, ${count}) n`,
    );

  await add(5000);
  await load.says(/loaded/);
  await postgres.whileDown(async () => {
    await add(1000);
    await flush(grid);
    await load.says(/cannot connect to PostgreSQL/);
  });
  await add(5000);
  await rabbit.whileDown(async () => {
    await add(1000);
    await failsWith(grid, /cannot connect to RabbitMQ/);
    await load.says(/cannot connect to RabbitMQ/);
  });
  await flush(grid);
  await targetHas('SELECT count(DISTINCT n) FROM stream', [['12000']]);
  assert.equal(await load.stop(), 0);
  assert.deepEqual(await target('SELECT count(*) FROM stream'), [['12000']]);
  assert.ok(!(load.output + (await everythingShown(grid))).includes(rabbit.password));
});

test("the manual's listener and gridd load bring a row to the warehouse", async (t) => {
  const grid = await startGrid(t);
  await target('CREATE TABLE pets (id INT, kind TEXT, color TEXT)');
  const command = adapt(docBlock('docs/connectors.md', 'gridd load --amqp'), {
    'amqp://guest:guest@localhost': rabbit.url,
    'loader@warehouse/demo': `postgres@${postgres.host}:${postgres.port}/postgres`,
  });
  await startLoad(t, Object.fromEntries(Array.from(command.matchAll(/--(\S+) (\S+)/g), (flag) => flag.slice(1))));
  const listener = docBlock('docs/connectors.md', 'CREATE ASYNCEVENTLISTENER rabbit');
  await exampleRunner(t, grid).sql(`${adapt(listener, { 'amqp://guest:guest@localhost:5672': rabbit.url })}
    INSERT INTO pets VALUES (1, 'dog', 'green');`);
  await targetHas('SELECT * FROM pets', [['1', 'dog', 'green']]);
});
