import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Command, Parameter } from 'gridd/client';
import { parseTree } from 'gridd/trees';
import { startWithParcels } from '../../support/parcels.js';

async function idsOf(command) {
  const ids = [];
  for await (const { id } of await command.executeReader()) ids.push(id);
  return ids;
}

test('the tree of one command runs as another, with its parameters', async (t) => {
  const { client } = await startWithParcels(t, 5);
  const original = new Command('select id from parcels where id between :least and ? order by id');
  const command = new Command('SELECT ?', client);
  command.parameters.add('cleared');
  command.setTree(JSON.parse(JSON.stringify(await original.getTree())));
  assert.deepEqual([command.text, command.parameters.length], ['', 0]);
  command.parameters.add(4, new Parameter({ name: 'least', value: 2 }));
  assert.deepEqual(await idsOf(command), [2, 3, 4]);
  assert.equal(await command.toSql(), 'SELECT id FROM parcels WHERE id BETWEEN $1 AND $2 ORDER BY id');

  command.setTree(parseTree('DELETE FROM parcels WHERE id IN (?, :least)'), { keepParameters: true });
  command.addBatch();
  assert.deepEqual(await command.executeBatch(), [2]);
  command.text = 'SELECT count(*) FROM parcels';
  assert.equal(await command.executeScalar(), 3);
  assert.equal((await new Command('parcels', client, { type: 'table' }).getTree()).body.from[0].name.name, 'parcels');
});

test('a tree is copied in and out, unless it is handed over', async (t) => {
  const { client } = await startWithParcels(t);
  const command = client.createCommand();
  for (const [copy, value] of [
    [true, 1],
    [false, 2],
  ]) {
    const tree = parseTree('SELECT 1');
    command.setTree(tree, { copy });
    tree.body.items[0].expression.text = '2';
    (await command.getTree()).body.items[0].expression.text = '3';
    assert.equal(await command.executeScalar(), value);
  }
  const cyclic = {};
  cyclic.self = cyclic;
  assert.throws(() => command.setTree(cyclic), { name: 'QueryError', message: /contains itself/ });
  assert.throws(() => command.setTree(null), { code: '22023' });
  assert.equal(await command.executeScalar(), 2);
});

test('a command cannot be changed while a reader is open or opening', async (t) => {
  const { client } = await startWithParcels(t, 2);
  const command = client.createCommand('SELECT * FROM parcels');
  const opening = command.executeReader();
  assert.throws(() => command.setTree(parseTree('SELECT 1')), { code: '55006' });
  const reader = await opening;
  assert.throws(() => Object.assign(command, { text: 'SELECT 1' }), { code: '55006' });
  await assert.rejects(command.addPostProcessing({ limit: 1 }), { code: '55006' });
  reader.close();
  command.setTree(parseTree('SELECT nonsense'));
  await assert.rejects(command.executeReader(), { code: '42703' });
  command.setTree(parseTree('SELECT 1'));
});

test('post-processing adds up, keeps the parameters, and shows in the tree', async (t) => {
  const { client } = await startWithParcels(t, 9);
  const command = client.createCommand('SELECT * FROM parcels WHERE id > ?');
  command.parameters.add(2);
  await command.addPostProcessing({ filter: 'grams < :most', sort: [{ column: 'grams', descending: true }] });
  command.parameters.add(new Parameter({ name: 'most', value: 80 }));
  await command.addPostProcessing({ limit: 3 });
  await assert.rejects(command.addPostProcessing({ filter: 'true; DROP TABLE parcels' }), { code: '42601' });
  assert.deepEqual(await idsOf(command), [7, 6, 5]);
  assert.equal((await command.getTree()).limit.text, '3');
  await assert.rejects(client.createCommand('DELETE FROM parcels').addPostProcessing({ limit: 1 }), { code: '42809' });
});

test('validation finds errors without running anything, and marks them in the tree', async (t) => {
  const { client, ids } = await startWithParcels(t, 1);
  const codesOf = (errors) => errors.map(({ code }) => code);
  await client.transaction(async (tx) => {
    const command = tx.createCommand('DELETE FROM parcels   WHERE weight > ?');
    assert.deepEqual([await command.validateSyntax(), (await command.getTree()).where.left.errors], [[], undefined]);
    for (let asTree = 0; asTree < 2; asTree++) {
      assert.deepEqual(codesOf(await command.validateCompletely()), ['42703']);
      assert.deepEqual(codesOf((await command.getTree()).where.left.errors), ['42703']);
      command.setTree(await command.getTree());
    }
    command.text = 'DELETE FROM parcels WHERE grams > ?';
    assert.deepEqual([await command.validateCompletely(), (await command.getTree()).errors], [[], undefined]);

    command.text = 'DELETE FROM WHERE';
    const [error] = await command.validateSyntax();
    assert.deepEqual([error.code, error.position, (await command.getTree()).errors], ['42601', 12, [error]]);
    assert.deepEqual(codesOf(await command.validateCompletely()), ['42601']);
  });
  assert.deepEqual(await ids(), [1]);
});

test('a tree that no text has is taken, and refused at its first use', async (t) => {
  const { client, ids } = await startWithParcels(t, 1);
  const tree = parseTree('DELETE FROM parcels WHERE id = 2');
  tree.where.right.text = '2 OR true';
  const command = client.createCommand();
  command.setTree(tree);
  for (const use of ['executeNonQuery', 'prepare', 'toSql'])
    await assert.rejects(command[use](), /invalid command tree/);
  for (const errors of [
    await command.validateSyntax(),
    await command.validateCompletely(),
    (await command.getTree()).errors,
  ]) {
    assert.match(errors[0].message, /invalid command tree/);
  }
  assert.deepEqual(await ids(), [1]);
});
