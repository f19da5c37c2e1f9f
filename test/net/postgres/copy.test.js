// It measures the memory of its process, so it needs one of its own.
// @weight 4 s
// What exchanges.js cannot show of COPY: its pace, and the ways in which a client leaves.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { eventually } from '../../support/eventually.js';
import { awkwardRows, createAwkwardTable, fillAwkwardTable } from '../../support/files/awkward-table.js';
import { startGrid } from '../../support/grid.js';
import { cancelRequest, query } from '../../support/postgres/client-messages.js';
import { DONE, data } from '../../support/postgres/copy-exchanges.js';
import { WireClient } from '../../support/postgres/wire-client.js';

async function startCopy(t) {
  const grid = await startGrid(t);
  await grid.client.query('CREATE TABLE t (id INT PRIMARY KEY, pad TEXT)');
  const wire = await WireClient.logIn(t, grid.port);
  wire.send(query('COPY t FROM STDIN'));
  assert.equal((await wire.readMessage()).summary, 'CopyIn 0 0 0');
  return { ...grid, wire };
}

test('the binary format carries every type there and back', async (t) => {
  const { client, port } = await startGrid(t);
  for (const table of ['original', 'copied']) await createAwkwardTable(client, table);
  const rowCount = await fillAwkwardTable(client, 'original');
  const wire = await WireClient.logIn(t, port);
  wire.send(query('COPY original TO STDOUT (FORMAT binary)'));
  const pieces = (await wire.readAnswer()).filter(({ type }) => type === 'd').map(({ body }) => data(body));
  const answer = await wire.exchange(query('COPY copied FROM STDIN (FORMAT binary)'), ...pieces, DONE);
  assert.equal(answer[1], `COPY ${rowCount}`);
  assert.deepEqual(await awkwardRows(client, 'copied'), await awkwardRows(client, 'original'));
});

test('a COPY that waits for a lock stops reading, and goes on afterwards', async (t) => {
  const { client, wire } = await startCopy(t);
  await client.query('BEGIN');
  await client.query('INSERT INTO t VALUES (0, NULL)');
  const pad = 'x'.repeat(100_000);
  wire.send(...Array.from({ length: 400 }, (_, id) => data(`${id}\t${pad}\n`)), DONE);
  await sleep(300);
  assert.ok(wire.socket.writableLength > 0);
  await client.query('ROLLBACK');
  assert.deepEqual((await wire.readSummaries()).slice(-2), ['COPY 400', 'Ready I']);
});

test('rows are unseen until the end, and a cancel or a lost client takes them back', async (t) => {
  for (const leave of ['cancel', 'hang up']) {
    const { client, wire, port } = await startCopy(t);
    wire.send(data(`1\t${'x'.repeat(5000)}\n`));
    await client.query("SET lock_timeout = '20ms'");
    const insert = () =>
      client.transaction(async (tx) => {
        await tx.query('INSERT INTO t VALUES (1, NULL)');
        await tx.query('DELETE FROM t');
      });
    await eventually(() => assert.rejects(insert(), { code: '55P03' }));
    assert.equal((await client.query('SELECT * FROM t')).rowCount, 0);
    if (leave === 'cancel') {
      const { processId, secretKey } = wire.greeting.find(({ type }) => type === 'K');
      (await WireClient.open(t, port)).send(cancelRequest(processId, secretKey));
      assert.deepEqual(await wire.readSummaries(), ['ERROR 57014', 'Ready I']);
      assert.deepEqual(await wire.exchange(data('2\t\n'), DONE, query('')), ['Empty', 'Ready I']);
    } else wire.socket.destroy();
    await eventually(insert);
  }
});

test('a COPY to a client that does not read waits for it, while others are served', async (t) => {
  const { client, port } = await startGrid(t);
  const wire = await WireClient.logIn(t, port);
  wire.send(query("COPY (SELECT repeat('x', 100000), 1 / (20000 - n) FROM generate_series(1, 20000) AS n) TO STDOUT"));
  const before = process.memoryUsage.rss();
  await sleep(500);
  assert.equal((await client.query('SELECT 1')).rowCount, 1);
  assert.ok(process.memoryUsage.rss() - before < 50e6);
  assert.deepEqual([(await wire.readMessage()).type, (await wire.readMessage()).type], ['H', 'd']);
});
