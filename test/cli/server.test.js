import assert from 'node:assert/strict';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { connect } from 'gridd/client';
import { processBirth } from '../../dist/server/folder/process-identity.js';
import { eventually } from '../support/eventually.js';
import { afterTest, runGridd, startGrid, temporaryFolder } from '../support/grid.js';

function folderForDetachedServer(t) {
  const dir = join(temporaryFolder(t), 'data folder');
  afterTest(t, () => runGridd(['server', 'stop', '--dir', dir]));
  return dir;
}

async function startDetached(args, env) {
  const { status, stdout, stderr } = await runGridd(['server', 'start', ...args], { env });
  assert.deepEqual([status, stderr], [0, '']);
  const [, port, pid] = /^gridd is listening on 127\.0\.0\.1:(\d+) \(pid (\d+),/.exec(stdout);
  return { port: Number(port), pid: Number(pid) };
}

test('start detaches, status describes, and stop returns once the server has gone', async (t) => {
  const dir = folderForDetachedServer(t);
  const { port, pid } = await startDetached([`-dir=${dir}`, '-client-port=0', '-heap-size=256m', '-server-groups=a,b']);
  assert.equal(readFileSync(join(dir, 'gridd.pid'), 'utf8'), `${pid}\n`);
  const client = await connect({ port });
  await Promise.all(Array.from({ length: 300 }, () => client.query('SELECT 1')));

  const status = await runGridd(['server', 'status', '--dir', dir]);
  assert.equal(status.status, 0);
  assert.match(status.stdout, new RegExp(`^status: +running\npid: +${pid}\n[^]*address: +127.0.0.1:${port}\n`));
  assert.match(status.stdout, /connections: 1\nrequests: +301\nlatency: +p50 [1-9]\d* us, p99 /);
  assert.deepEqual(await runGridd(['server', 'start', '--dir', dir, '--client-port', 0]), {
    status: 1,
    stdout: '',
    stderr: `error: another server (pid ${pid}) is already running in ${dir}\n`,
  });

  assert.equal((await runGridd(['server', 'stop', '--dir', dir])).status, 0);
  assert.equal(processBirth(pid), null);
  assert.equal(existsSync(join(dir, 'gridd.pid')), false);
  assert.equal((await runGridd(['server', 'status', '--dir', dir])).status, 3);
});

test('variables give flags, and a server starts again after kill -9', async (t) => {
  const dir = folderForDetachedServer(t);
  const env = {
    GRIDD_DIR: dir,
    GRIDD_CLIENT_PORT: '0',
    GRIDD_FOREGROUND: 'false',
    GRIDD_PERSIST_TABLES: '1',
    GRIDD_LOCATORS: '',
  };
  const first = await startDetached([], env);
  await runGridd(['sql', '-c', 'CREATE TABLE t (n INT); INSERT INTO t VALUES (7)'], {
    env: { GRIDD_PORT: first.port },
  });
  process.kill(first.pid, 'SIGKILL');
  await eventually(() => assert.equal(processBirth(first.pid), null));

  // The process that has the old pid now must not be taken for the server.
  writeFileSync(join(dir, 'gridd.pid'), `${process.pid}\n`);
  const stop = await runGridd(['server', 'stop'], { env });
  assert.deepEqual([stop.status, stop.stderr], [1, `error: the server in ${dir} is not running\n`]);

  const { port } = await startDetached([], env);
  const flagWins = { GRIDD_FORMAT: 'csv' };
  const { stdout } = await runGridd(['sql', `-port=${port}`, '-format', 'json', '-c=SELECT * FROM t'], {
    env: flagWins,
  });
  assert.equal(stdout, '[{"n":7}]\n');
});

test('what goes wrong at start is one line', async (t) => {
  const { port } = await startGrid(t);
  const file = join(temporaryFolder(t), 'file');
  writeFileSync(file, '');
  const newer = temporaryFolder(t);
  mkdirSync(join(newer, 'store'));
  writeFileSync(join(newer, 'store/format.json'), '{"format":"gridd-store","version":999}');
  const cases = [
    [['--dir', newer], /has format version 999/],
    [['--client-port', port], /address already in use/],
    [['--client-port', port, '--foreground', '--dir', temporaryFolder(t)], /address already in use/],
    [['--dir', join(file, 'data')], /cannot write to .*: not a directory/],
    [['--client-port', 'http'], /--client-port.*whole number/],
    [['--heap-size', '512'], /--heap-size.*such as 512m/],
    [['--bind-address', '0.0.0.0'], /loopback only/],
    [['--classpath', file], /on the classpath/],
    [['-locators=localhost[99999]'], /is not a locator's address/],
    [['--critical-heap-percentage', '101'], /from 0 to 100/],
    [['--eviction-heap-percentage', '70', '--critical-heap-percentage', '60'], /must be below/],
    [['--persist-tables=perhaps'], /true or false/],
    [['--forground'], /unknown option.*Did you mean --foreground/],
  ];
  await Promise.all(
    cases.map(async ([args, message]) => {
      // Some cases get as far as locking the folder, so they cannot share one.
      const dir = folderForDetachedServer(t);
      const { status, stdout, stderr } = await runGridd(['server', 'start', '--dir', dir, '--client-port', 0, ...args]);
      assert.deepEqual([status, stdout], [1, ''], stderr);
      assert.match(stderr, /^error: .*\n$/);
      assert.match(stderr, message);
    }),
  );
});
