import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync, readdirSync, readFileSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { FolderLock } from '../../dist/server/folder/folder-lock.js';
import { LogFile } from '../../dist/server/folder/log-file.js';
import { boundOutputFile } from '../../dist/server/folder/output-file.js';
import { eventually } from '../support/eventually.js';
import { afterTest, temporaryFolder } from '../support/grid.js';

const LOCK_MODULE = new URL('../../dist/server/folder/folder-lock.js', import.meta.url);

/** Leaves a claim behind as if another process had made it. */
async function leaveClaim(dir, changes) {
  const lock = await FolderLock.acquire(dir);
  const claim = JSON.parse(readFileSync(join(dir, 'locks', readdirSync(join(dir, 'locks'))[0]), 'utf8'));
  lock.release();
  const path = join(dir, 'locks/left.claim');
  writeFileSync(path, JSON.stringify({ ...claim, ...changes }));
  return path;
}

test('a folder has one holder at a time, even within a process, and a copy of it is free', async (t) => {
  const [dir, copy] = [temporaryFolder(t), temporaryFolder(t)];
  const lock = await FolderLock.acquire(dir);
  assert.equal(readFileSync(join(dir, 'gridd.pid'), 'utf8'), `${process.pid}\n`);
  await assert.rejects(FolderLock.acquire(dir), {
    message: `another server (pid ${process.pid}) is already running in ${dir}`,
  });
  cpSync(dir, copy, { recursive: true });
  (await FolderLock.acquire(copy)).release();
  lock.release();
  assert.equal(existsSync(join(dir, 'gridd.pid')), false);
  (await FolderLock.acquire(dir)).release();
});

test('what a crash leaves is no obstacle, even when a live process has its pid', async (t) => {
  const dir = temporaryFolder(t);
  await leaveClaim(dir, { pid: process.ppid });
  writeFileSync(join(dir, 'gridd.pid'), `${process.ppid}\n`);
  writeFileSync(join(dir, 'locks/cut-short.claim'), '{"pid":');
  (await FolderLock.acquire(dir)).release();
  assert.deepEqual(readdirSync(join(dir, 'locks')), []);
});

test("another container's claim counts until it is no longer refreshed", async (t) => {
  const dir = temporaryFolder(t);
  const path = await leaveClaim(dir, { space: 'elsewhere' });
  await assert.rejects(FolderLock.acquire(dir), /another container or machine/);
  const longAgo = new Date(Date.now() - 60_000);
  utimesSync(path, longAgo, longAgo);
  (await FolderLock.acquire(dir)).release();
});

test('of processes that race for a stale folder, exactly one wins', async (t) => {
  const source = `import { FolderLock } from '${LOCK_MODULE}';
    process.on('message', (dir) => FolderLock.acquire(dir).then(() => 'won', (error) => error.name).then((word) => process.send(word)));
    process.send('ready');`;
  const racers = Array.from({ length: 4 }, () =>
    spawn(process.execPath, ['--input-type=module', '--eval', source], {
      stdio: ['ignore', 'inherit', 'inherit', 'ipc'],
    }),
  );
  afterTest(t, () => racers.map((racer) => racer.kill()));
  const answers = () => Promise.all(racers.map(async (racer) => (await once(racer, 'message'))[0]));
  await answers();
  for (let round = 0; round < 30; round++) {
    const dir = temporaryFolder(t);
    await leaveClaim(dir, { birth: 'long ago' });
    for (const racer of racers) racer.send(dir);
    assert.deepEqual((await answers()).sort(), ['StartupError', 'StartupError', 'StartupError', 'won']);
  }
});

test('the log keeps its newest lines in two files of bounded size', (t) => {
  const dir = temporaryFolder(t);
  for (const from of [100, 112]) {
    const log = new LogFile(dir, 20);
    for (let line = from; line < from + 12; line++) log.write(`${line}\n`);
    log.close();
  }
  const read = (name) => readFileSync(join(dir, name), 'utf8');
  assert.deepEqual([read('gridd.log.1'), read('gridd.log')], ['115\n116\n117\n118\n119\n', '120\n121\n122\n123\n']);
});

test('a full output file is moved aside', async (t) => {
  const dir = temporaryFolder(t);
  writeFileSync(join(dir, 'gridd.out'), Buffer.alloc(2 ** 24 + 1));
  boundOutputFile(dir);
  await eventually(() => assert.equal(statSync(join(dir, 'gridd.out')).size, 0));
  assert.equal(statSync(join(dir, 'gridd.out.1')).size, 2 ** 24 + 1);
});
