import type { Plan } from '../../plan/plan.js';
import type { Frame } from '../frame.js';
import type { RunCounts } from '../program.js';

export function countsOf(all: Map<Plan, RunCounts>, plan: Plan): RunCounts {
  const counts = all.get(plan) ?? { loops: 0, rows: 0 };
  all.set(plan, counts);
  return counts;
}

/** Statements that count a node's runs and rows for EXPLAIN ANALYZE. Otherwise they are empty. */
export function countingSource({ program }: Frame, plan: Plan): { readonly loop: string; readonly row: string } {
  if (program.counts === undefined) return { loop: '', row: '' };
  const name = program.constant(countsOf(program.counts, plan));
  return { loop: `${name}.loops++; `, row: `${name}.rows++; ` };
}
