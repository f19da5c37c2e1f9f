import { figure, rangeOf, table } from '../report/markdown.js';
import { startGriddSystem } from '../systems/gridd.js';
import { withSessions } from '../systems/sql-system.js';
import { closedLoop } from '../timing/closed-loop.js';
import { median, spreadOf } from '../timing/compare.js';
import { BATCH_CONNECTIONS, batchRequests } from '../workloads/driver-inserts.js';
import { checkSensorTable } from '../workloads/sensor-table.js';
import type { Scale } from '../workloads/workload.js';
import { attachTally, checkTally, flushTally } from './tally-listener.js';

const WARM_UP_SHARE = 0.1;
const WARM_UP_LIMIT_MS = 60_000;
const TABLE = 'listened_inserts';

interface Run {
  /** Until the last row is committed and, with a listener, acknowledged. */
  readonly perSecond: number;
  readonly catchUpMs: number;
}

/** Each run has a new server, so that none has more rows than another. */
async function timeInserts({ rows, durationMs }: Scale, hasListener: boolean): Promise<Run> {
  const grid = await startGriddSystem(false);
  return withSessions(grid, BATCH_CONNECTIONS, async (sessions) => {
    const [first] = sessions;
    await first.createSensorTable(TABLE);
    if (hasListener) await attachTally(first, TABLE);
    const warmUp = await closedLoop(batchRequests([first], TABLE, Math.ceil(rows * WARM_UP_SHARE)), WARM_UP_LIMIT_MS);
    if (hasListener) await flushTally(first);
    const startMs = performance.now();
    const { count } = await closedLoop(batchRequests(sessions, TABLE, rows, warmUp.count), durationMs);
    const loadedMs = performance.now();
    if (hasListener) await flushTally(first);
    const endMs = performance.now();
    await checkSensorTable(first, TABLE, warmUp.count + count);
    if (hasListener) await checkTally(first, TABLE, warmUp.count + count);
    return { perSecond: (count * 1000) / (endMs - startMs), catchUpMs: endMs - loadedMs };
  }).finally(grid.stop);
}

/** `batched-inserts` on gridd, without a listener and with a durable one, in turns. */
export async function listenerInserts(scale: Scale, repeats: number): Promise<string> {
  const [without, withListener]: Run[][] = [[], []];
  for (let repeat = 0; repeat < repeats; repeat++) {
    without.push(await timeInserts(scale, false));
    withListener.push(await timeInserts(scale, true));
  }
  const rate = (runs: readonly Run[]): number => median(runs.map(({ perSecond }) => perSecond));
  const line = (label: string, runs: readonly Run[]): string[] => [
    label,
    figure(rate(runs)),
    rangeOf(spreadOf(runs.map(({ perSecond }) => perSecond))),
    `${Math.round((100 * rate(runs)) / rate(without))}%`,
    figure(Math.round(Math.max(...runs.map(({ catchUpMs }) => catchUpMs)))),
  ];
  return table(
    ['Batched inserts', 'Median rows a second', 'Range', 'Share', 'Longest catch-up, ms'],
    [line('No listener', without), line('Durable listener', withListener)],
  );
}
