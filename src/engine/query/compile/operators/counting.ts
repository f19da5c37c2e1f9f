import type { Plan } from '../../plan/plan.js';
import type { Frame } from '../frame.js';

/** Statements that count a node's runs and rows for EXPLAIN ANALYZE. Otherwise they are empty. */
export function countingSource({ program }: Frame, plan: Plan): { readonly loop: string; readonly row: string } {
  if (program.counts === undefined) return { loop: '', row: '' };
  const counts = program.counts.get(plan) ?? { loops: 0, rows: 0 };
  program.counts.set(plan, counts);
  const name = program.constant(counts);
  return { loop: `${name}.loops++; `, row: `${name}.rows++; ` };
}
