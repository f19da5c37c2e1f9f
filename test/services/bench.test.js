import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { test } from 'node:test';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

const MAIN = fileURLToPath(new URL('../../build/bench/main.js', import.meta.url));

test('a short benchmark gets right answers from gridd and PostgreSQL, and reports every workload', async () => {
  const args = [MAIN, '--rows', '20000', '--seconds', '0.2', '--repeats', '1'];
  const { stdout } = await promisify(execFile)(process.execPath, args);
  for (const workload of ['key-reads', 'grouped-scan', 'single-inserts', 'batched-inserts']) {
    assert.match(stdout, new RegExp(`\\| ${workload} +\\| PostgreSQL .* [\\d.,]+ × +\\|\n`));
  }
  assert.match(stdout, /Durable listener .* \d+% /);
  assert.match(stdout, /Checkouts .* p99 ms .*\n.*\n\| 1 shopper( +\| [\d.,]+){3} +\|/);
  assert.match(stdout, /Allocator/);
});
