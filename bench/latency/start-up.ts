import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { freePort } from '../../tools/services/free-port.js';
import { GRIDD_COMMAND } from '../../tools/services/gridd.js';
import { figure, rangeOf, table } from '../report/markdown.js';
import { median, spreadOf } from '../timing/compare.js';
import type { Scale } from '../workloads/workload.js';

/** The time from starting Node with these arguments to its exit. */
async function timeNode(args: readonly string[]): Promise<number> {
  const startMs = performance.now();
  const [status] = await once(spawn(process.execPath, args, { stdio: ['ignore', 'ignore', 'inherit'] }), 'exit');
  assert.equal(status, 0);
  return performance.now() - startMs;
}

async function timeStart(): Promise<number> {
  const dir = mkdtempSync(join(tmpdir(), 'gridd-bench-'));
  try {
    const port = String(await freePort());
    const elapsedMs = await timeNode([GRIDD_COMMAND, 'server', 'start', '--dir', dir, '--client-port', port]);
    await timeNode([GRIDD_COMMAND, 'server', 'stop', '--dir', dir]);
    return elapsedMs;
  } finally {
    rmSync(dir, { recursive: true, force: true });
  }
}

/** `gridd server start` on an empty folder, which returns once the port accepts, in turns with a bare Node. */
export async function startUp(_: Scale, repeats: number): Promise<string> {
  const [bare, grid]: number[][] = [[], []];
  for (let run = 1; run < 2 * repeats; run++) {
    bare.push(await timeNode(['-e', '0']));
    grid.push(await timeStart());
  }
  const line = (label: string, times: readonly number[]): string[] => [
    label,
    figure(median(times)),
    rangeOf(spreadOf(times)),
    `${figure(median(times) / median(bare))} ×`,
  ];
  return table(
    ['Start-up', 'Median ms', 'Range', 'Ratio'],
    [line('`node -e 0`', bare), line('`gridd server start`', grid)],
  );
}
