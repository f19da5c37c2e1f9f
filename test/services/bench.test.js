// @weight 60 s
import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { test } from 'node:test';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

const MAIN = fileURLToPath(new URL('../../build/bench/main.js', import.meta.url));
const KEY_STORES = ['gridd', 'Tarantool', 'Redis (ioredis)', 'Redis', 'Ceiling'];
const SQL_SYSTEMS = ['gridd', 'PostgreSQL'];
const SYSTEMS = {
  'pgbench-prepared': [...SQL_SYSTEMS, 'Ceiling'],
  'pgbench-simple': [...SQL_SYSTEMS, 'Ceiling'],
  'pgbench-pipeline': [...SQL_SYSTEMS, 'Ceiling'],
  'pgbench-tpcb': SQL_SYSTEMS,
  'native-reads': KEY_STORES,
  'native-writes': KEY_STORES,
  'durable-writes': KEY_STORES,
  'bulk-load': SQL_SYSTEMS,
  'grouped-scan': SQL_SYSTEMS,
  'colocated-join': SQL_SYSTEMS,
  'key-reads': SQL_SYSTEMS,
  'single-inserts': SQL_SYSTEMS,
  'batched-inserts': SQL_SYSTEMS,
};

/** The systems that the first table has a rate for, by workload. */
function measuredSystems(report) {
  const systems = {};
  let workload;
  for (const line of report.trim().split('\n\n')[1].split('\n').slice(2)) {
    const [, work, system, rate] = line.split('|').map((cell) => cell.trim());
    workload = /`(.*)`/.exec(work)?.[1] ?? workload;
    if (Number(rate.replaceAll(',', '')) > 0) systems[workload] = [...(systems[workload] ?? []), system];
  }
  return systems;
}

test('a short benchmark gets right answers from every system, and reports and draws every workload', async (t) => {
  const dir = mkdtempSync(join(tmpdir(), 'gridd-chart-'));
  t.after(() => rmSync(dir, { recursive: true }));
  const chart = join(dir, 'chart.svg');
  const names = [...Object.keys(SYSTEMS), 'read-latency', 'listener-inserts', 'memory', 'start-up'];
  const peers = ['--peers', 'postgres', 'redis', 'ioredis', 'tarantool', 'ceiling'];
  const args = [MAIN, ...names, ...peers, '--rows', '10000', '--seconds', '0.1', '--repeats', '1', '--chart', chart];
  const { stdout } = await promisify(execFile)(process.execPath, args);
  assert.deepEqual(measuredSystems(stdout), SYSTEMS);
  for (const line of [/Durable listener .* \d+% /, /Allocator/, /Busy, with/, /`gridd server start` .* × /]) {
    assert.match(stdout, line);
  }
  const svg = readFileSync(chart, 'utf8');
  assert.equal(svg.match(/ ÷ (PostgreSQL|Tarantool|Redis)</g).length, 16);
  assert.doesNotMatch(svg, /NaN|Infinity/);
});

test('pgbench is timed across a pause', async () => {
  const args = [MAIN, 'pgbench-tpcb', '--no-peers', '--rows', '10000', '--seconds', '0.5', '--repeats', '1'];
  const { stdout } = await promisify(execFile)(process.execPath, args);
  assert.deepEqual(measuredSystems(stdout), { 'pgbench-tpcb': ['gridd'] });
});
