// KILL_ROUNDS=500 makes it longer. KILL_SEED changes its choices; the moments of the kills differ in every run.
// @weight 60 s
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { findStores } from '../../../dist/engine/disks/find-stores.js';
import { validateStore } from '../../../dist/engine/disks/validate-store.js';
import { eventually } from '../../support/eventually.js';
import { GRIDD, runGridd, spawnGrid } from '../../support/grid.js';
import { seededRandom } from '../../support/seeded-random.js';
import { Bank } from './bank.js';
import { failingDisk, limitFileSize } from './failing-disk.js';

const ROUNDS = Number(process.env.KILL_ROUNDS ?? 20);
const random = seededRandom(Number(process.env.KILL_SEED ?? 1));

/** Waits by the work done and not by the clock, so that a slow machine tests as much as a quick one. */
async function awaitTransfers({ totals }, count, timeoutMs) {
  const goal = totals.committed + totals.refused + count;
  const deadlineMs = Date.now() + timeoutMs;
  while (totals.committed + totals.refused < goal && Date.now() < deadlineMs) await sleep(2);
  await sleep(random.integer(20));
}

/** The disk fails for a while, in one of several ways. It may still be failing at the kill. */
async function injectFault(grid, disk, bank) {
  const call = random.pick(['pages', 'header', 'flush', 'limit']);
  if (call === 'limit') limitFileSize(grid, random.integer(200_000));
  else disk.fail(call, random.pick(['ENOSPC', 'EIO']), random.pick(['/store/', '/east-', '/west-', '.mdb', '.wal']));
  await awaitTransfers(bank, 4 + random.integer(8), 1000);
  if (random.chance(0.3)) return;
  if (call === 'limit') limitFileSize(grid);
  disk.mend();
  const { committed } = bank.totals;
  await eventually(() => assert.ok(bank.totals.committed > committed + 2, 'commits resume'));
}

async function killWhileStarting({ dir }) {
  const args = [GRIDD, 'server', 'start', '--foreground', `--dir=${dir}`, '--client-port=0'];
  const child = spawn(process.execPath, args, { stdio: 'ignore' });
  const exited = once(child, 'exit');
  await sleep(300 + random.integer(700));
  child.kill('SIGKILL');
  assert.deepEqual(await exited, [null, 'SIGKILL']);
}

test(`${ROUNDS} kills under transfers, overflow, DDL and disk errors lose nothing and leave nothing half done`, async (t) => {
  const disk = failingDisk(t);
  const grid = await spawnGrid(t, { env: disk.env });
  const bank = new Bank(random);
  await bank.create(grid.client);
  for (let round = 1; round <= ROUNDS; round++) {
    const clients = await Promise.all(bank.workers.map(() => grid.connect()));
    const outcomes = Promise.allSettled(bank.workers.map((work, i) => work(clients[i])));
    await awaitTransfers(bank, random.integer(24), 5000);
    if (random.chance(0.4)) await injectFault(grid, disk, bank);
    assert.deepEqual(await grid.kill(), { code: null, signal: 'SIGKILL' }, grid.output());
    for (const { reason } of await outcomes) if (reason.name !== 'ConnectionError') throw reason;
    disk.mend();
    if (random.chance(0.1)) await killWhileStarting(grid);
    for (const store of findStores(grid.dir)) validateStore(store);
    await bank.audit((await grid.restart()).client);
  }
  t.diagnostic(JSON.stringify(bank.totals));
  for (const [name, total] of Object.entries(bank.totals)) assert.ok(total > 0, `none ${name}`);
  assert.deepEqual(await grid.kill('SIGTERM'), { code: 0, signal: null }, grid.output());
  const { status, stderr } = await runGridd(['disk-store', 'validate', '--dir', grid.dir]);
  assert.deepEqual({ status, stderr }, { status: 0, stderr: '' });
});
