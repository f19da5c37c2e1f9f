import assert from 'node:assert/strict';
import { test } from 'node:test';
import { fileURLToPath } from 'node:url';
import { eventually } from '../support/eventually.js';
import { spawnGrid } from '../support/grid.js';

test('PrintChanges prints a line for each change', async (t) => {
  const classpath = fileURLToPath(new URL('../../examples/listeners', import.meta.url));
  const { client, output } = await spawnGrid(t, { classpath });
  await client.query("CREATE ASYNCEVENTLISTENER printer (LISTENERCLASS 'PrintChanges' MANUALSTART false BATCHSIZE 1)");
  await client.query('CREATE TABLE parcels (id BIGINT PRIMARY KEY, city VARCHAR(9)) ASYNCEVENTLISTENER (printer)');
  await client.query("INSERT INTO parcels VALUES (1, 'Lyon')");
  await client.query('UPDATE parcels SET id = id, city = NULL');
  await client.query('DELETE FROM parcels');
  await client.query("INSERT INTO parcels VALUES (9007199254740993, 'Oslo')");
  await eventually(() =>
    assert.deepEqual(output().match(/^AFTER_.*/gm), [
      'AFTER_INSERT app.parcels {"id":1,"city":"Lyon"}',
      'AFTER_UPDATE app.parcels {"id":1,"city":null}',
      'AFTER_DELETE app.parcels {"id":1,"city":null}',
      'AFTER_INSERT app.parcels {"id":"9007199254740993","city":"Oslo"}',
    ]),
  );
});
