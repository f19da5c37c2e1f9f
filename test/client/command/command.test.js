import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { Command, Parameter } from 'gridd/client';
import { temporaryFolder } from '../../support/grid.js';
import { ENDLESS, startWithParcels } from '../../support/parcels.js';

const named = (name, value) => new Parameter({ name, value });

function commandOf(client, text, ...parameters) {
  const command = new Command(text, client);
  command.parameters.add(...parameters);
  return command;
}

async function rowOf(command) {
  for await (const row of await command.executeReader()) return Object.values(row);
}

test('executeNonQuery counts rows written, and executeScalar gives the first value', async (t) => {
  const { client } = await startWithParcels(t, 3);
  for (const [sql, count] of [
    ['UPDATE parcels SET grams = 1 WHERE id > 1', 2],
    ['DELETE FROM parcels WHERE id = 3 RETURNING id', 1],
    ['SELECT * FROM parcels', 0],
    ['CREATE TABLE more (n INT)', 0],
  ]) {
    assert.equal(await commandOf(client, sql).executeNonQuery(), count, sql);
  }
  assert.equal(await commandOf(client, 'SELECT label, id FROM parcels ORDER BY id').executeScalar(), 'p1');
  assert.equal(await commandOf(client, 'SELECT NULL').executeScalar(), null);
  assert.equal(await commandOf(client, 'SELECT 1 WHERE false').executeScalar(), undefined);
  const huge = commandOf(client, 'SELECT * FROM generate_series(5, 100000000000)');
  for (let round = 0; round < 100; round++) assert.equal(await huge.executeScalar(), 5);

  const drop = commandOf(client, 'DROP TABLE IF EXISTS absent');
  await drop.executeNonQuery();
  assert.match(drop.notices[0].message, /absent/);
});

test('names bind first, and the other parameters go by position', async (t) => {
  const { client } = await startWithParcels(t);
  for (const [sql, parameters, row] of [
    ['SELECT ?, ?', [1, 'a'], [1, 'a']],
    ['SELECT :a, :b, :a', [named('b', 2), named('a', 1)], [1, 2, 1]],
    ['SELECT :ID, :id, :Other', [named(':id', 2), named('ID', 1), named('@other', 3)], [1, 2, 3]],
    ['SELECT ?, :a, ?', [named('a', 1), 2, named('unmatched', 3)], [2, 1, 3]],
    ['SELECT :a + :b', [named('b', 2), named('a', 0.5)], [2.5]],
    ["SELECT ':a ?', :__proto__", [named('__proto__', { a: 1 })], [':a ?', '{"a":1}']],
  ]) {
    const command = commandOf(client, sql, ...parameters);
    await command.prepare();
    assert.deepEqual(await rowOf(command), row, sql);
  }
  for (const [sql, parameters, message] of [
    ['SELECT :a, :b', [named('a', 1), 2], /no value was given for parameter :b/],
    ['SELECT :a, ?', [named('a', 1)], /1 parameters to fill by position, but 0/],
    ['SELECT :a', [named('a', 1), named('b', 2)], /0 parameters to fill by position, but 1/],
    ['SELECT ?', [1, 2], /has 1 parameter, but was given 2/],
    ['SELECT ?', [1, new Parameter({ type: 'int', value: 2 })], /has 1 parameter, but was given 2/],
    ['SELECT ?', [], /no values were given/],
  ]) {
    await assert.rejects(commandOf(client, sql, ...parameters).executeScalar(), { code: '42P02', message });
  }
});

test('a typed parameter is converted to its type, and must fit its size', async (t) => {
  const { client } = await startWithParcels(t);
  const select = (properties) => commandOf(client, 'SELECT ?', new Parameter(properties)).executeScalar();
  for (const [properties, value] of [
    [{ type: 'varchar', value: 12 }, '12'],
    [{ type: 'INT', value: '12' }, 12],
    [{ type: 'bigint', value: '9007199254740993' }, 9007199254740993n],
    [{ type: 'decimal', size: 30, scale: 2, value: '12345678901234567890.1' }, '12345678901234567890.10'],
    [{ type: 'timestamp', value: '2020-01-02 03:04:05.000006' }, '2020-01-02 03:04:05.000006'],
    [{ type: 'timestamp with time zone', size: 0, value: new Date(1200) }, '1970-01-01 00:00:01+00'],
    [{ type: 'int[]', value: ['1', 2] }, [1, 2]],
    [{ type: 'date', value: null }, null],
  ]) {
    assert.deepEqual(await select(properties), value, properties.type);
  }
  for (const [properties, code] of [
    [{ type: 'varchar', size: 3, value: 'four' }, '22001'],
    [{ type: 'varchar for bit data', size: 1, value: new Uint8Array(2) }, '22001'],
    [{ type: 'decimal', size: 3, scale: 2, value: 10 }, '22003'],
    [{ type: 'int', value: 1.5 }, '22P02'],
    [{ type: 'integr', value: 1 }, '42704'],
    [{ type: 'int); DROP TABLE parcels', value: 1 }, '42601'],
    [{ type: 'x'.repeat(100), value: 1 }, '22023'],
    [{ size: 3, value: 1 }, '22023'],
    [{ type: 'int' }, '22023'],
    [{ direction: 'both', value: 1 }, '22023'],
  ]) {
    await assert.rejects(select(properties), { code }, JSON.stringify(properties));
  }
  const asDate = new Parameter({ type: 'date', value: '2020-01-01' });
  await assert.rejects(commandOf(client, 'INSERT INTO parcels (id) VALUES (?)', asDate).prepare(), { code: '42804' });
});

test('a call takes the values of its moment', async (t) => {
  const { client } = await startWithParcels(t);
  const command = commandOf(client, 'SELECT :n + 0', named('n', 0));
  const calls = [1, 2, 3].map((n) => {
    command.parameters.get('N').value = n;
    return command.executeScalar();
  });
  command.text = 'SELECT 0';
  assert.deepEqual(await Promise.all(calls), [1, 2, 3]);
});

test('a command is prepared by prepare or by running, and other text starts it afresh', async (t) => {
  const { client, ids } = await startWithParcels(t);
  const command = new Command('INSERT INTO parcels (id) VALUES (?)', client);
  assert.equal(command.isPrepared, false);
  await command.prepare();
  command.parameters.add(1);
  command.addBatch();
  command.text = 'INSERT INTO parcels (id) VALUES (?)';
  assert.deepEqual([command.isPrepared, command.parameters.length, command.batchSize], [true, 1, 1]);
  command.text = 'INSERT INTO parcels (id) VALUES (2)';
  assert.deepEqual([command.isPrepared, command.parameters.length, command.batchSize], [false, 0, 0]);
  await command.executeNonQuery();
  assert.deepEqual([command.isPrepared, await ids()], [true, [2]]);

  for (const [text, code] of [
    ['SELECT * FROM absent', '42P01'],
    ['SELECT absent(?)', '42883'],
    ['SELECT 1; SELECT 2', '42601'],
    [' ', '42601'],
  ]) {
    command.text = text;
    await assert.rejects(command.prepare(), { code }, text);
  }
});

test('a command of type table reads one, and its text can only be a name', async (t) => {
  const { client } = await startWithParcels(t, 1);
  await client.query('CREATE TABLE "a ""b" AS SELECT 5 AS n');
  assert.deepEqual(await rowOf(client.createCommand('APP.Parcels', { type: 'table' })), [1, 'p1', 10]);
  assert.deepEqual(await rowOf(client.createCommand('"a ""b"', { type: 'table' })), [5]);
  for (const type of ['table', 'storedProcedure']) {
    await assert.rejects(client.createCommand('parcels WHERE false', { type }).executeScalar(), { code: '42602' });
  }
  await assert.rejects(client.createCommand('parcels', { type: 'view' }).executeScalar(), { code: '22023' });
});

test('a stored procedure takes its parameters by name or position, and sets those that are outputs', async (t) => {
  const classpath = temporaryFolder(t);
  const source =
    'export const divide = (total, parts) => ({ total: total % parts, share: Math.floor(total / parts) });';
  writeFileSync(join(classpath, 'Shares.mjs'), source);
  const { client } = await startWithParcels(t, 0, { classpath });
  await client.query(`CREATE PROCEDURE divide (INOUT total INT, IN parts INT, OUT share INT)
    LANGUAGE JAVASCRIPT EXTERNAL NAME 'Shares.divide'`);
  const out = (name) => new Parameter({ name, direction: 'out' });
  const inout = (name, value) => new Parameter({ name, value, type: 'int', direction: 'inout' });
  for (const [text, type, parameters, values] of [
    ['divide', 'storedProcedure', [inout(undefined, 17), 5, out()], [2, 5, 3]],
    ['app.divide', 'storedProcedure', [out('SHARE'), 5, inout('total', 17)], [3, 5, 2]],
    ['CALL divide(:share, ?, :total)', 'text', [out('total'), inout('share', 17), 5], [3, 2, 5]],
    ['CALL divide(17, 5, ?)', 'text', [out()], [3]],
  ]) {
    const command = new Command(text, client, { type });
    command.parameters.add(...parameters);
    await command.executeNonQuery();
    assert.deepEqual(
      Array.from(command.parameters, ({ value }) => value),
      values,
      text,
    );
  }
  const inputsOnly = new Command('divide', client, { type: 'storedProcedure' });
  inputsOnly.parameters.add(17, 5);
  assert.deepEqual(await rowOf(inputsOnly), [2, 3]);
  await assert.rejects(commandOf(client, 'CALL divide(1, ?)', out()).executeNonQuery(), { message: /is an output/ });
});

test('a timeout or a signal stops the work on the server, and undoes it', async (t) => {
  const { client, connect, ids } = await startWithParcels(t, 1);
  const timedOut = { code: '57014', message: /timeout/, commandName: 'slow' };
  const command = new Command(ENDLESS, client, { name: 'slow', timeoutMs: 20 });
  await assert.rejects(command.executeScalar(), timedOut);
  command.text = `DELETE FROM parcels WHERE (${ENDLESS}) > 0`;
  await assert.rejects(command.executeNonQuery(), timedOut);

  const other = await connect();
  await other.transaction(async (tx) => {
    await tx.createCommand('UPDATE parcels SET grams = 1').executeNonQuery();
    command.text = 'DELETE FROM parcels';
    await assert.rejects(command.executeNonQuery(), timedOut);
    command.timeoutMs = 0;
    await assert.rejects(command.executeNonQuery({ signal: AbortSignal.timeout(40) }), {
      message: /cancel(?!.*timeout)/,
    });
  });
  assert.deepEqual(await ids(), [1]);
  command.timeoutMs = -1;
  await assert.rejects(command.executeNonQuery(), { code: '22023' });
});

test('a closed command refuses every use, and closes its readers', async (t) => {
  const { client } = await startWithParcels(t, 3);
  await assert.rejects(new Command('SELECT 1').executeScalar(), { code: '55000', message: /connection/ });
  const command = new Command('SELECT * FROM parcels', client, { fetchSize: 1 });
  const reader = await command.executeReader();
  assert.equal(command.isClosed, false);
  command[Symbol.dispose]();
  command.close();
  assert.deepEqual([command.isClosed, reader.isClosed], [true, true]);
  const closed = { code: '55000', message: 'the command is closed' };
  for (const method of `prepare executeNonQuery executeScalar executeReader addBatch clearBatch executeBatch getTree
    addPostProcessing validateSyntax validateCompletely toSql createParameter createDataAdapter`.split(/\s+/)) {
    await assert.rejects(async () => command[method](), closed, method);
  }
  assert.throws(() => Object.assign(command, { text: 'SELECT 1' }), closed);
});
