import { scalarTraitsOf, traitsOf, usesAny, usesOnly } from '../logical/analysis.js';
import type { Column } from '../logical/column.js';
import type { LogicalNode } from '../logical/logical-node.js';
import { compare, type Scalar, withoutRelabeling } from '../logical/scalar.js';
import { planScan } from './access-path.js';
import { COST, clampRows, filterCost, indexedOrigin, selectivity } from './estimates.js';
import { split } from './filter-plan.js';
import { isPartOfGraph } from './join-graph.js';
import type { Plan, PlanOf } from './plan.js';
import type { NodePlanner, Request } from './request.js';

/** An estimate of few loops is often wrong, and scanning for each of many is far worse than a needless hash table. */
const CAUTIOUS_LOOPS = 16;

/** The two sides of an equality between these columns and others. */
function keyAndProbe(condition: Scalar, own: ReadonlySet<Column>): [Scalar, Scalar] | undefined {
  if (condition.kind !== 'compare' || condition.operator !== '=' || scalarTraitsOf(condition).volatile)
    return undefined;
  const [left, right] = condition.args;
  const [key, probe] = usesAny(left, own) ? [left, right] : [right, left];
  return usesAny(key, own) && usesOnly(key, own) && !usesAny(probe, own) ? [key, probe] : undefined;
}

/** Whether no two of the input's rows can agree in the keys. */
function isUniqueKey(input: Plan, keys: readonly Scalar[]): boolean {
  if (input.kind === 'filter' || input.kind === 'compute') return isUniqueKey(input.input, keys);
  const isKey = (column: Column): boolean =>
    keys.some((key) => {
      const inner = withoutRelabeling(key);
      // Texts that differ in trailing blanks are equal as CHAR.
      return (
        inner.kind === 'column' && inner.column === column && (key.type.kind !== 'char' || inner.type.kind === 'char')
      );
    });
  if (input.kind === 'aggregate' || input.kind === 'distinct') return input.keys.every(isKey);
  if (input.kind !== 'table') return false;
  const { table, columns } = input.scan;
  return table.definition.indexes.some(
    (index) => index.unique && index.columns.every(({ column }) => isKey(columns[column])),
  );
}

/** `own` holds the input's columns. Of the conditions, equalities with other columns become the table's key. */
export function hashedPlan(
  input: Plan,
  own: ReadonlySet<Column>,
  filters: readonly Scalar[],
  loops: number,
  shared: boolean,
): PlanOf<'hashed'> {
  const pairs = filters.map((filter) => keyAndProbe(filter, own));
  const conditions = filters.filter((_, at) => pairs[at] === undefined);
  const equalities = pairs.filter((pair) => pair !== undefined);
  const keys = equalities.map(([key]) => key);
  const found = input.rows * selectivity(equalities.map(([key, probe]) => compare('=', key, probe)));
  return {
    kind: 'hashed',
    input,
    keys,
    probes: equalities.map(([, probe]) => probe),
    conditions,
    shared,
    rows: found * selectivity(conditions),
    cost: buildCost(input) / loops + COST.hashProbe + found + filterCost(conditions, clampRows(found)),
    single: input.single || isUniqueKey(input, keys),
    ordered: false,
  };
}

function buildCost(input: Plan): number {
  return input.cost + input.rows * COST.hashInsert;
}

function planDirectly(planner: NodePlanner, node: LogicalNode, request: Request): Plan {
  if (node.kind === 'scan') return planScan(node, request);
  return isPartOfGraph(node) ? planner.plan(node, request) : planner.planOperator(node, request);
}

/**
 * Plans one unit of a join graph, which either runs anew each time or is hashed once.
 * `isIndependentRight` tells that it is the right side of a join and, but for the filters, does not use the left.
 */
export function planUnit(planner: NodePlanner, node: LogicalNode, request: Request, isIndependentRight: boolean): Plan {
  const { defined, free, volatile } = traitsOf(node);
  const shared = free.size === 0 && !volatile;
  if (request.loops === 1 || !(shared || isIndependentRight)) return planDirectly(planner, node, request);

  const [local, correlated] = split(
    request.filters,
    (filter) => usesOnly(filter, defined) && !scalarTraitsOf(filter).volatile,
  );
  const isCalled = planner.isCalled(node);
  const priced = (plan: Plan): Plan =>
    isCalled ? { ...plan, cost: plan.cost + COST.remoteCall + plan.rows * COST.remoteRow } : plan;
  const input = priced(planDirectly(planner, node, { filters: local, loops: 1 }));
  const excessRows = planner.isCalling ? 0 : Math.max(0, input.rows - planner.maxHashedRows);
  const unlimited = hashedPlan(input, defined, correlated, request.loops, shared);
  const hashed = { ...unlimited, cost: unlimited.cost + (excessRows * planner.excessRowCost) / request.loops };
  const mayUseIndex = planner.mayExplore && hashed.keys.some(indexedOrigin);
  if (volatile || !(node.kind === 'scan' || mayUseIndex)) return hashed;

  const direct = priced(planDirectly(planner, node, request));
  if (excessRows > 0 && direct.cost < input.rows) return direct;
  const saving = buildCost(input) * (1 / request.loops - 1 / Math.max(request.loops, CAUTIOUS_LOOPS));
  // An index that gives the order is worth most when only the first rows are read, as for MAX.
  const share = direct.ordered && direct.cost < input.cost ? Math.min(1, (request.limit ?? Infinity) / direct.rows) : 1;
  const directCost = Math.max(direct.cost * share, isCalled ? COST.remoteCall : 0);
  return directCost <= hashed.cost - saving ? direct : hashed;
}
