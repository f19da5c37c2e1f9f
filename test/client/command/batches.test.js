import assert from 'node:assert/strict';
import { test } from 'node:test';
import { BatchError, Parameter } from 'gridd/client';
import { failureOf } from '../../support/failure-of.js';
import { ENDLESS, startWithParcels } from '../../support/parcels.js';
import { startRelay } from '../../support/relay.js';

const INSERT = 'INSERT INTO parcels VALUES (?, ?, ?)';
/** With parcel 1 in the table, entries 1, 3, 4 and 5 fail. */
const MIXED_SETS = [
  [2, 'a', 1],
  [1, 'b', 1],
  [3, 'c', 1],
  [4, 'too long', 1],
  [5, 'e', 0],
  [2, 'f', 1],
  [4, 'g', 1],
];
const MIXED_FAILURES = ['1 23505', '3 22001', '4 23514', '5 23505'];
const placesOf = ({ failures }) => failures.map(({ index, code }) => `${index} ${code}`);

function batchOf(connection, text, entries, options) {
  const command = connection.createCommand(text, options);
  for (const entry of entries) {
    if (typeof entry !== 'string') command.parameters.add(...entry);
    command.addBatch(typeof entry === 'string' ? entry : undefined);
  }
  return command;
}

test('a batch of sets and statements takes one round trip, and counts each entry', async (t) => {
  const { port, connect, ids } = await startWithParcels(t);
  const relay = await startRelay(t, port);
  const client = await connect({ port: relay.port });
  const entries = [[1, 'a', 1], [2, 'b', 1], 'UPDATE parcels SET grams = 2', 'CREATE TABLE more (n INT)', [3, 'c', 1]];
  const command = batchOf(client, INSERT, entries);
  const before = relay.roundTrips;
  assert.deepEqual(await command.executeBatch(), [1, 1, 2, 0, 1]);
  assert.equal(relay.roundTrips - before, 1);
  assert.deepEqual([command.batchSize, await command.executeBatch(), await ids()], [0, [], [1, 2, 3]]);

  command.addBatch('DELETE FROM parcels');
  command.clearBatch();
  command.text = 'DELETE FROM parcels WHERE id = (SELECT max(id) FROM parcels)';
  command.addBatch();
  command.addBatch();
  assert.deepEqual([await command.executeBatch(), await ids()], [[1, 1], [1]]);
});

test('named and typed parameters can be given new values for each entry', async (t) => {
  const { client } = await startWithParcels(t);
  const command = client.createCommand('INSERT INTO parcels (label, id) VALUES (?, :id)');
  const id = command.createParameter('id', 'int');
  command.parameters.add(id, new Parameter({ type: 'varchar', size: 2, value: 'ok' }));
  for (id.value of [1, 2]) command.addBatch();
  command.parameters.add(new Parameter({ name: 'id', value: 3 }), 'free');
  command.addBatch();
  assert.deepEqual(await command.executeBatch(), [1, 1, 1]);
  const { rows } = await client.query('SELECT id || label FROM parcels ORDER BY id', [], { rowMode: 'array' });
  assert.deepEqual(rows.flat(), ['1ok', '2ok', '3free']);

  const unbound = batchOf(client, command.text, [[id, 'a'], [id], [new Parameter({ name: 'di', value: 1 }), 'a']]);
  assert.deepEqual(placesOf(await failureOf(unbound.executeBatch())), ['1 42P02', '2 42P02']);
});

test('a failed batch reports every failure, and applies nothing', async (t) => {
  const { client, ids } = await startWithParcels(t, 1);
  for (const run of [
    () => batchOf(client, INSERT, MIXED_SETS).executeBatch(),
    () => client.batch(INSERT, MIXED_SETS),
  ]) {
    const error = await failureOf(run());
    assert.ok(error instanceof BatchError);
    assert.deepEqual(placesOf(error), MIXED_FAILURES);
    assert.deepEqual([error.code, error.setIndex, error.failures[1].columnName], ['23505', 1, 'label']);
    assert.deepEqual(error.counts, new Array(7).fill(null));
    assert.match(error.detail, /Entries in the batch: 7. Failed: 4. Applied: 0./);
    assert.deepEqual([await ids(), client.transactionStatus], [[1], 'idle']);
  }
});

test('a partial batch keeps the entries that succeed, and says which they are', async (t) => {
  const { client, ids } = await startWithParcels(t, 1);
  const error = await failureOf(batchOf(client, INSERT, MIXED_SETS).executeBatch({ partial: true }));
  assert.deepEqual([placesOf(error), error.counts], [MIXED_FAILURES, [1, null, 1, null, null, null, 1]]);
  assert.deepEqual(await ids(), [1, 2, 3, 4]);
});

test('a statement that fails is undone whole, and its error points into its own text', async (t) => {
  const { client, ids } = await startWithParcels(t, 1);
  const command = batchOf(client, '', [
    'INSERT INTO parcels (id) VALUES (7), (1)',
    'DELETE FROM\n  absent',
    'INSERT INTO parcels (id) VALUES (8)',
    'COMMIT',
    '/* hidden */ SELECT 1',
    'WITH a AS (SELECT 1) SELECT * FROM parcels FOR UPDATE',
    'DELETE FROM parcels WHERE id = ?',
    'DELETE FORM parcels',
  ]);
  const error = await failureOf(command.executeBatch({ partial: true }));
  assert.deepEqual(placesOf(error), ['0 23505', '1 42P01', '3 0A000', '4 42809', '5 42809', '6 42P02', '7 42601']);
  assert.deepEqual([error.failures[1].line, error.failures[1].column, await ids()], [2, 3, [1, 8]]);
});

test('a query or an output is refused as it is added', async (t) => {
  const { client } = await startWithParcels(t);
  assert.throws(() => batchOf(client, '', [' (select 1)']), { code: '42809' });
  assert.throws(() => batchOf(client, 'SELECT ?', [[1]]), { code: '42809' });
  assert.throws(() => batchOf(client, 'parcels', [[]], { type: 'table' }), { code: '42809' });
  assert.throws(() => batchOf(client, 'CALL p(?)', [[new Parameter({ direction: 'out' })]]), { code: '0A000' });
});

test('inside a transaction, a failed batch fails it unless the batch is partial', async (t) => {
  const { client, ids } = await startWithParcels(t, 1);
  const run = (options) => client.transaction((tx) => failureOf(tx.batch(INSERT, MIXED_SETS, options)));
  await assert.rejects(run(), { code: '25P02' });
  assert.deepEqual(await ids(), [1]);
  await run({ partial: true });
  assert.deepEqual(await ids(), [1, 2, 3, 4]);
});

test('failures are numbered across the parts of a large batch, however many there are', async (t) => {
  const { client, ids } = await startWithParcels(t);
  const sets = Array.from({ length: 20_000 }, (_, index) => [index % 2 === 0 ? index : 'odd']);
  for (const partial of [false, true]) {
    const { failures } = await failureOf(client.batch('INSERT INTO parcels (id) VALUES (?)', sets, { partial }));
    assert.deepEqual(
      failures.map(({ index }) => index),
      [...sets.keys()].filter((index) => index % 2 === 1),
    );
    assert.equal((await ids()).length, partial ? 10_000 : 0);
  }
});

test('a timeout ends even a partial batch, with nothing applied', async (t) => {
  const { client, ids } = await startWithParcels(t, 1);
  const entries = [
    'INSERT INTO parcels (id) VALUES (2)',
    'DELETE FROM absent',
    `DELETE FROM parcels WHERE (${ENDLESS}) > 0`,
    'DELETE FROM parcels',
  ];
  const error = await failureOf(batchOf(client, '', entries, { timeoutMs: 500 }).executeBatch({ partial: true }));
  assert.deepEqual([error.code, error.setIndex, placesOf(error)], ['57014', 2, ['1 42P01', '2 57014']]);
  assert.deepEqual([error.counts, await ids()], [[null, null, null, null], [1]]);
});
