import assert from 'node:assert/strict';
import type { SqlSystem } from '../systems/sql-system.js';
import { closedLoop } from '../timing/closed-loop.js';
import type { Contender } from '../timing/compare.js';

/** Runs a query on one connection again and again. Its parameter is each position in `answers` in turn. */
export async function repeatedQuery(
  system: SqlSystem,
  sql: string,
  answers: readonly unknown[][][],
): Promise<Contender> {
  const session = await system.connect();
  const query = await session.prepare(sql);
  let count = 0;
  const request = async (): Promise<number> => {
    const parameter = count++ % answers.length;
    assert.deepEqual(await query([parameter]), answers[parameter]);
    return 1;
  };
  return {
    system: system.name,
    pid: system.pid,
    run: (durationMs) => closedLoop([request], durationMs),
    close: session.close,
  };
}

/** What `SELECT group, COUNT(*), SUM(value) … GROUP BY group ORDER BY group` gives. `rowAt` is null for a row left out. */
export function groupTotals(rows: number, rowAt: (id: number) => readonly [number, number] | null): number[][] {
  const groups = new Map<number, number[]>();
  for (let id = 0; id < rows; id++) {
    const row = rowAt(id);
    if (row === null) continue;
    const totals = groups.get(row[0]) ?? [row[0], 0, 0];
    if (totals[1]++ === 0) groups.set(row[0], totals);
    totals[2] += row[1];
  }
  return [...groups.values()].sort(([a], [b]) => a - b);
}
