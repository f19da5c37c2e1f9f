import type { LogicalNode, SortKey } from '../logical/logical-node.js';
import type { Scalar } from '../logical/scalar.js';
import { sortCost } from './estimates.js';
import type { Plan } from './plan.js';

/** What the nodes above ask of a plan. */
export interface Request {
  /** Conditions that the plan must apply. They may use columns from outside it. */
  readonly filters: readonly Scalar[];
  /** About how often the plan runs; 1 only where it is certain to run at most once. */
  readonly loops: number;
  /** An order that would save a sort. */
  readonly order?: readonly SortKey[];
  /** About how many rows of that order will be read. */
  readonly limit?: number;
}

export const ONCE: Request = { filters: [], loops: 1 };

/** How the parts of the planner call each other. */
export interface NodePlanner {
  plan(node: LogicalNode, request: Request): Plan;
  /** Plans a node that is neither a scan nor part of a join graph. */
  planOperator(node: LogicalNode, request: Request): Plan;
  /** False once so many plans were made that nested queries should no longer be planned in two ways. */
  readonly mayExplore: boolean;
  /** A hash table of more rows is a last resort, since an index needs none of the statement's memory. */
  readonly maxHashedRows: number;
  /** What each row past that adds to the cost, so that no other order of a join hashes a larger input instead. */
  readonly excessRowCost: number;
  /** True while planning what the coordinator of a cluster runs again and again. */
  readonly isCalling: boolean;
  /** Whether the node is a table that the coordinator of a cluster would call members for, each time that it runs. */
  isCalled(node: LogicalNode): boolean;
  /** Gives what `join` makes. In a cluster, one that members cannot run is made again, with its right side called. */
  planJoin(left: Plan, join: () => Plan): Plan;
}

/** The cost of serving the request with the plan, counting a sort that it leaves to be done. */
function totalCost(plan: Plan, { order, limit }: Request): number {
  if (order === undefined) return plan.cost;
  if (!plan.ordered) return plan.cost + sortCost(plan.rows, limit);
  return plan.cost * Math.min(1, (limit ?? plan.rows) / plan.rows);
}

/** The first wins a tie. */
export function cheapest(plans: readonly Plan[], request: Request): Plan {
  return plans.reduce((best, plan) => (totalCost(plan, request) < totalCost(best, request) ? plan : best));
}
