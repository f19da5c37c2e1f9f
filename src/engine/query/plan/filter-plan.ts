import type { Scalar } from '../logical/scalar.js';
import { clampRows, filterCost, selectivity } from './estimates.js';
import type { Plan } from './plan.js';

export function filterPlan(input: Plan, conditions: readonly Scalar[]): Plan {
  if (conditions.length === 0) return input;
  const rows = clampRows(input.rows * selectivity(conditions));
  const cost = input.cost + filterCost(conditions, input.rows);
  return { kind: 'filter', input, conditions, rows, cost, single: input.single, ordered: input.ordered };
}

/** The conditions that pass the test, and the others. */
export function split(conditions: readonly Scalar[], test: (condition: Scalar) => boolean): [Scalar[], Scalar[]] {
  const parts: [Scalar[], Scalar[]] = [[], []];
  for (const condition of conditions) parts[test(condition) ? 0 : 1].push(condition);
  return parts;
}
