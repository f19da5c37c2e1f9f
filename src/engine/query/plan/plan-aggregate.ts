import { BIGINT } from '../../../sql/types/sql-type.js';
import type { AggregateCall, AggregateNode, LogicalNode } from '../logical/logical-node.js';
import { constant, isNull, not, withoutRelabeling } from '../logical/scalar.js';
import { COST, clampRows, distinctValues, selectivity } from './estimates.js';
import { filterPlan } from './filter-plan.js';
import { isPartOfGraph } from './join-graph.js';
import type { Plan } from './plan.js';
import { pushPastKeys } from './push-down.js';
import type { NodePlanner, Request } from './request.js';

const ONE_ROW_ESTIMATE = { rows: 1, single: true, ordered: false };

/** MIN or MAX as the first row of an index, if there is such an index. */
function planExtreme(
  planner: NodePlanner,
  node: AggregateNode<LogicalNode>,
  call: AggregateCall,
  loops: number,
): Plan | undefined {
  if ((call.name !== 'min' && call.name !== 'max') || call.filter) return undefined;
  const argument = withoutRelabeling(call.args[0]);
  if (argument.kind !== 'column' || argument.column.origin === undefined) return undefined;
  const descending = call.name === 'max';
  const order = [{ key: argument.column, descending, nullsFirst: descending }];
  const { table, position } = argument.column.origin;
  const filters = table.definition.columns[position].notNull ? [] : [not(isNull(argument))];
  const rows = planner.plan(node.input, { filters, loops, order, limit: 1 });
  if (!rows.ordered) return undefined;
  const estimate = { ...ONE_ROW_ESTIMATE, cost: COST.indexStart + rows.cost / clampRows(rows.rows) };
  const input = { ...rows, sortedBy: order };
  const first: Plan = { kind: 'limit', input, limit: constant(1, BIGINT), offset: undefined, ...estimate };
  return { ...node, input: first, calls: [call], ...estimate };
}

function planExtremes(planner: NodePlanner, node: AggregateNode<LogicalNode>, loops: number): Plan | undefined {
  const source = node.input.kind === 'filter' && isPartOfGraph(node.input) ? node.input.input : node.input;
  if (node.grouped || source.kind !== 'scan' || !planner.mayExplore) return undefined;
  let plan: Plan | undefined;
  for (const call of node.calls) {
    const right = planExtreme(planner, node, call, loops);
    if (right === undefined) return undefined;
    plan = plan
      ? { kind: 'join', type: 'inner', left: plan, right, ...ONE_ROW_ESTIMATE, cost: plan.cost + right.cost }
      : right;
  }
  return plan;
}

export function planAggregate(planner: NodePlanner, node: AggregateNode<LogicalNode>, request: Request): Plan {
  const { loops } = request;
  const extremes = planExtremes(planner, node, loops);
  if (extremes) return filterPlan(extremes, request.filters);
  const [below, above] = node.grouped ? pushPastKeys(request.filters, node, node.keys) : [[], request.filters];
  const input = planner.plan(node.input, { filters: below, loops });
  const groups = node.keys.reduce((count, key) => count * distinctValues(key), selectivity(below));
  const rows = clampRows(Math.min(input.rows, groups));
  const cost = input.cost + input.rows * (node.grouped ? COST.hashProbe : 1);
  return filterPlan({ ...node, input, rows, cost, single: !node.grouped, ordered: false }, above);
}
