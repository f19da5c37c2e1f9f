// @weight 20 s
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { test } from 'node:test';
import { connect } from 'gridd/client';
import { etcdProgram } from '../../../build/tools/services/etcd.js';
import { docBlocks } from '../../support/doc-blocks.js';
import { eventually } from '../../support/eventually.js';
import { afterTest, runGridd, temporaryFolder } from '../../support/grid.js';
import { rowsOf } from '../../support/sql-checks.js';
import { ADMIN, createUserSql } from '../../support/users.js';

const LOGIN = ['--user', ADMIN.user, '--password', ADMIN.password];

function commandIn(t) {
  const cwd = temporaryFolder(t);
  const run = (words, env) => runGridd(words, { cwd, env: { GRIDD_ETCD: etcdProgram(), ...env } });
  afterTest(t, () => run(['cluster', 'stop', ...LOGIN]));
  return { run, dir: join(cwd, 'gridd-cluster') };
}

async function listen(t, port) {
  const server = createServer().listen(port, '127.0.0.1');
  await once(server, 'listening');
  afterTest(t, () => server.close());
  return server;
}

/** The first of `count` ports in a row that are free. */
function freeRun(t, count) {
  return eventually(async () => {
    const servers = [await listen(t, 0)];
    const { port } = servers[0].address();
    while (servers.length < count) servers.push(await listen(t, port + servers.length));
    await Promise.all(servers.map((server) => once(server.close(), 'close')));
    return port;
  });
}

async function query(port, sql) {
  const client = await connect({ port, ...ADMIN });
  return rowsOf(client, sql).finally(() => client.close());
}

test("the manual's local cluster runs, and comes back as it was stopped", async (t) => {
  const { run, dir } = commandIn(t);
  const port = await freeRun(t, 3);
  const succeeds = async (words) => {
    const { status, stdout, stderr } = await run(words, { GRIDD_CLIENT_PORT: `${port}`, GRIDD_PORT: `${port}` });
    assert.deepEqual([status, stderr], [0, ''], words.join(' '));
    return stdout;
  };
  const lines = docBlocks('docs/locators.md', 'sh')[0].trim().split('\n');
  const [start, create, status, stop] = lines.map((line) =>
    Array.from(line.matchAll(/"(.*?)"|\S+/g), ([word, quoted]) => quoted ?? word).slice(1),
  );
  await succeeds([...start, '-server-groups=east']);
  await succeeds(create);
  assert.match(
    await succeeds(status),
    new RegExp(`^status: +running\n.*member-3: +running on 127.0.0.1:${port + 2} `, 's'),
  );
  await query(port + 1, 'INSERT INTO plugs SELECT generate_series(1, 500)');
  const members = await query(port + 2, 'SELECT name, server_groups FROM sys.members ORDER BY name');
  assert.deepEqual(
    members,
    [1, 2, 3].map((number) => [`member-${number}`, 'east']),
  );
  const PLACES = "SELECT count(DISTINCT primary_member) FROM sys.buckets WHERE table_name = 'plugs'";
  assert.deepEqual(await query(port, PLACES), [[3]]);

  await query(port, createUserSql(ADMIN.user, 'ADMIN'));
  assert.match((await run(stop)).stderr, /^error: .*give an ADMIN's --user/);
  await succeeds([...stop, ...LOGIN]);
  assert.equal((await run(status)).status, 3);
  assert.match((await run(['cluster', 'start', '--members', 2])).stderr, /has 3 members/);

  await succeeds(['cluster', 'start']);
  await eventually(async () => assert.deepEqual(await query(port + 2, 'SELECT count(*) FROM plugs'), [[500]]));
  await eventually(async () => assert.deepEqual(await query(port, PLACES), [[3]]));
  process.kill(Number(readFileSync(join(dir, 'member-2', 'gridd.pid'), 'utf8')), 'SIGKILL');
  await eventually(async () => assert.match((await run(status)).stdout, /partly running.*member-2: +stopped/s));
  assert.match(await succeeds(start), /^gridd is listening .*member-2\)\nthe cluster is running with 3 members\n$/);
});

test('a cluster with a port that is taken starts nothing', async (t) => {
  const { run } = commandIn(t);
  const port = await freeRun(t, 2);
  await listen(t, port + 1);
  const { status, stdout, stderr } = await run(['cluster', 'start', '--members', 2, '--client-port', port]);
  assert.deepEqual([status, stdout], [1, '']);
  assert.match(stderr, new RegExp(`^error: cannot listen on 127.0.0.1 port ${port + 1}: address already in use\n$`));
  assert.equal((await run(['cluster', 'status'])).status, 3);
});
