// @weight 20 s
import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { test } from 'node:test';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

const MAIN = fileURLToPath(new URL('../../examples/sensor-load/main.mjs', import.meta.url));

test('the sensor example finds a million rows, and their sums, after SIGKILL', async () => {
  const { stdout } = await promisify(execFile)(process.execPath, [MAIN]);
  const [beforeKill, afterKill] = stdout.split('SIGKILL');
  assert.match(beforeKill, /ok +rows in memory: 100000\n/);
  assert.match(afterKill, /ok +rows: 1000000\n +ok +sum of id: 499999500000\n/);
  assert.match(afterKill, /ok +rows seen by the listener: 1000000\n/);
});
