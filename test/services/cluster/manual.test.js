import assert from 'node:assert/strict';
import { existsSync, mkdirSync } from 'node:fs';
import { test } from 'node:test';
import { connect } from 'gridd/client';
import { etcdProgram } from '../../../build/tools/services/etcd.js';
import { docBlock } from '../../support/doc-blocks.js';
import { exampleRunner } from '../../support/example-runner.js';
import { afterTest, runGridd, temporaryFolder } from '../../support/grid.js';
import { rowsOf } from '../../support/sql-checks.js';

test("the manual's cluster holds its table twice, and is restored from a backup", async (t) => {
  const cwd = temporaryFolder(t);
  const env = { GRIDD_ETCD: etcdProgram(), GRIDD_SERVER_GROUPS: 'shop', GRIDD_MEMBER_TIMEOUT: '20000' };
  const grid = { port: 0 };
  const { sh, sql, path } = exampleRunner(t, grid, { cwd, env });
  for (const dir of ['grid', 'grid-new'])
    afterTest(t, () => runGridd(['cluster', 'stop', '--dir', path(dir)], { env }));
  async function start(example) {
    grid.port = Number(/127\.0\.0\.1:(\d+).*member-1\)/.exec(await sh(example))[1]);
    const client = await connect({ port: grid.port });
    afterTest(t, () => client.close());
    grid.client = client;
  }

  await start(docBlock('docs/clusters.md', 'gridd cluster start'));
  await sql(`${docBlock('docs/clusters.md', 'CREATE TABLE orders')}
    INSERT INTO orders SELECT n, 2 FROM generate_series(1, 50) n;`);
  assert.deepEqual(await rowsOf(grid.client, 'SELECT DISTINCT copies, state FROM sys.buckets'), [[2, 'ready']]);

  for (const folder of ['/backups/', '/var/lib/']) mkdirSync(path(folder), { recursive: true });
  await sh('gridd backup /backups/monday; gridd cluster stop --dir grid');
  await start(docBlock('docs/persistence.md', 'gridd cluster start'));
  assert.deepEqual(await rowsOf(grid.client, 'SELECT sum(total) FROM orders'), [[100]]);
  assert.ok(existsSync(path('/var/lib/gridd-new/store')));
});
