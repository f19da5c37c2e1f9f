import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Parameter } from 'gridd/client';
import nodeSqlParser from 'node-sql-parser';
import { failureOf } from '../../support/failure-of.js';
import { ENDLESS, startWithParcels } from '../../support/parcels.js';
import { startRelay } from '../../support/relay.js';

test("trees, readers and adapters work from a dialect's text", async (t) => {
  const { connect } = await startWithParcels(t, 4);
  const client = await connect({ dialect: 'mysql' });
  const text = 'SELECT `id`, grams FROM parcels WHERE label <> "p1" AND id < :most ORDER BY id LIMIT 1, 5';
  const command = client.createCommand(text, { readerType: 'scrollSensitive' });
  command.parameters.add(new Parameter({ name: 'most', value: 9 }));
  const reader = await command.executeReader();
  const adapter = command.createDataAdapter();
  const set = await adapter.fill();
  set.rows[0].grams = 99;
  await adapter.update(set);
  assert.deepEqual([await reader.read(), reader.row], [true, { id: 3, grams: 99 }]);
  reader.close();
  await command.addPostProcessing({ sort: ['grams'] });
  assert.equal(await command.executeScalar(), 4);
});

test("validation reads a dialect's text as that dialect", async (t) => {
  const { connect } = await startWithParcels(t);
  const client = await connect({ dialect: 'mysql' });
  await client.transaction(async (tx) => {
    const several = tx.createCommand('CREATE TABLE `a` (n INT, KEY by_n (n))');
    assert.deepEqual(await several.validateSyntax(), []);
    await assert.rejects(several.getTree(), { code: '0A000' });
    assert.equal((await tx.createCommand('SELECT `a` FROM WHERE').validateSyntax())[0].code, '42601');
    const unknown = tx.createCommand('SELECT `weight` FROM parcels');
    const errors = await unknown.validateCompletely();
    assert.deepEqual([errors[0].code, (await unknown.getTree()).errors], ['42703', errors]);
  });
});

test('a command takes a tree of node-sql-parser', async (t) => {
  const { client } = await startWithParcels(t, 3);
  const command = client.createCommand();
  command.setTree(
    new nodeSqlParser.Parser().astify('SELECT count(*) FROM parcels WHERE id = 1 OR id = 2 AND grams = ?'),
  );
  command.parameters.add(0);
  assert.equal(await command.executeScalar(), 1);
});

test('autocommit stays off across a reconnection', async (t) => {
  const { connect, port, ids } = await startWithParcels(t);
  const relay = await startRelay(t, port);
  const client = await connect({ port: relay.port, dialect: 'mysql', reconnect: true });
  await client.query('SET autocommit = 0');
  const lost = failureOf(client.query(`/*gridd*/ ${ENDLESS}`));
  relay.cut();
  await lost;
  await client.query('INSERT INTO parcels (id) VALUES (1)');
  await client.query('ROLLBACK');
  assert.deepEqual(await ids(), []);
});
