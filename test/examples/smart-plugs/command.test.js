import assert from 'node:assert/strict';
import { once } from 'node:events';
import { readdirSync, writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { test } from 'node:test';
import { temporaryFolder } from '../../support/grid.js';
import { spawnDemo } from '../../support/smart-plugs.js';

function csvFile(t, content) {
  const path = join(temporaryFolder(t), 'plugs.csv');
  writeFileSync(path, content);
  return path;
}

/** Unlike `fetch`, it can set Host. */
async function statusOf(url, options) {
  const [response] = await once(request(url, options).end(), 'response');
  response.resume();
  return response.statusCode;
}

test('the command', async (t) => {
  const demo = spawnDemo(t, ['--csv', csvFile(t, '1;1377986401;1.250;1;0;0;3\n'), '--decimal-mark', 'point']);
  const url = await demo.url;
  assert.match(url ?? demo.output, /^http:\/\/127\.0\.0\.1:\d+\/$/);
  const { port } = new URL(url);

  await t.test('serves the readings of a file, read with the flags of gridd import', async () => {
    const { houses, slices } = await (await fetch(`${url}snapshot?house=3`)).json();
    assert.deepEqual(houses, [3]);
    assert.deepEqual(
      slices.flatMap(({ averageWatts }) => averageWatts ?? []),
      [1.25],
    );
    assert.equal(await statusOf(`${url}snapshot?house=three`), 400);
  });

  await t.test('answers only its own page', async () => {
    const post = (headers) => statusOf(`${url}batch-job`, { method: 'POST', headers });
    for (const origin of ['http://other.example', 'null', 'http://127.0.0.1'])
      assert.equal(await post({ origin }), 403);
    assert.equal(await statusOf(url, { headers: { host: `other.example:${port}` } }), 403);
    assert.equal(await statusOf(`${url}batch-job`), 404);
    assert.equal(await post({ host: `localhost:${port}`, origin: `http://localhost:${port}` }), 200);
  });

  await t.test('stops on Ctrl-C, and leaves nothing behind', async () => {
    assert.equal(readdirSync(demo.temporary).length, 1);
    assert.equal(await demo.interrupt(), 0, demo.output);
    assert.deepEqual(readdirSync(demo.temporary), []);
  });
});

test('a bad file stops the command, which leaves nothing behind', async (t) => {
  const demo = spawnDemo(t, ['--csv', csvFile(t, '1,1377986401,5,1,0,0,0\n2,1377986402,,1,0,0,0\n')]);
  assert.equal(await demo.ended, 1);
  assert.match(demo.output, /line 2/);
  assert.deepEqual(readdirSync(demo.temporary), []);
});

test('a flag that would have no effect is refused', async (t) => {
  const demo = spawnDemo(t, ['--past-minutes', '9']);
  assert.equal(await demo.ended, 1);
  assert.match(demo.output, /'--past-minutes' has no meaning without --csv/);
});
