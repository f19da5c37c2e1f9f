import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { test } from 'node:test';
import { promisify } from 'node:util';
import { docBlocks } from '../../support/doc-blocks.js';
import { GRIDD, runGridd, startGrid } from '../../support/grid.js';
import { httpClient, PASSWORD } from '../../support/orders/http-client.js';
import { spawnApplication } from '../../support/orders/spawn-application.js';

test("the manual's commands serve its example, and managers are kept from the command line", async (t) => {
  const grid = await startGrid(t);
  const env = { GRIDD_PORT: String(grid.port), GRIDD_HTTP_PORT: '0' };
  const manager = (words, input) => runGridd(['orders', 'manager', ...words], { env, input });
  const lines = docBlocks('docs/order-server.md', 'sh')[0].trim().split('\n');
  const [init, serve] = lines.map((line) => line.split(' ').slice(1));
  assert.equal((await runGridd(init, { env })).status, 0);
  const server = await spawnApplication(t, [GRIDD, ...serve], /#setup=[\w-]{43}\n/, env);
  const [, port] = /^serving on port (\d+) of 127\.0\.0\.1\n/.exec(server.output());

  const example = docBlocks('docs/order-server.md', 'js')[0].replace('8080', port);
  const [{ stdout }, added] = await Promise.all([
    promisify(execFile)(process.execPath, ['--input-type=module', '-e', example]),
    manager(['set', 'Pricing'], `\ufeff${PASSWORD}\r\nmore\n`),
  ]);
  assert.deepEqual([stdout, added.stderr], ['2190 FAITH\n', '']);
  const call = httpClient({ port });
  assert.equal((await call('POST', '/editor/api/session', { name: 'pricing', password: PASSWORD })).status, 200);
  assert.equal((await manager(['list'])).stdout, 'pricing\n');
  assert.equal((await manager(['remove', 'pricing'])).status, 0);
  assert.equal((await call('GET', '/editor/api/pipelines')).status, 401);
  assert.equal(await server.stop(), 0);
});
