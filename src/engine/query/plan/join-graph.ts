import { rejectsNulls, scalarTraitsOf, traitsOf } from '../logical/analysis.js';
import type { LogicalNode } from '../logical/logical-node.js';
import { compare, compareRows, conjunctsOf, reference, type Scalar } from '../logical/scalar.js';
import { COST, indexedOrigin, tableRows } from './estimates.js';
import type { JoinType } from './plan.js';
import { type NodePlanner, ONCE } from './request.js';

/** One input of a join. An inner unit can stand anywhere; the others follow the units that they use. */
export interface Unit {
  readonly node: LogicalNode;
  readonly type: JoinType;
  /** What decides a match, for a unit that is not inner. */
  readonly conditions: readonly Scalar[];
}

/** Nested joins and filters, taken apart so that they can be put together in any valid order. */
export interface JoinGraph {
  readonly units: Unit[];
  readonly predicates: Scalar[];
}

function isVolatile(condition: Scalar): boolean {
  return scalarTraitsOf(condition).volatile;
}

/** Whether `joinGraphOf` takes the node apart. A volatile filter stays put, to run once for each of its rows. */
export function isPartOfGraph(node: LogicalNode): boolean {
  return node.kind === 'join' ? node.type !== 'full' : node.kind === 'filter' && !node.conditions.some(isVolatile);
}

/** `above` holds the conditions that the node's rows will have to pass. */
function flatten(node: LogicalNode, above: readonly Scalar[], graph: JoinGraph): void {
  if (!isPartOfGraph(node)) {
    graph.units.push({ node, type: 'inner', conditions: [] });
  } else if (node.kind === 'filter') {
    flatten(node.input, above.concat(node.conditions), graph);
    for (const condition of node.conditions) graph.predicates.push(condition);
  } else if (node.kind === 'join') {
    const nullable = traitsOf(node.right).defined;
    if (node.type === 'left' && !above.some((condition) => rejectsNulls(condition, nullable))) {
      flatten(node.left, above, graph);
      graph.units.push({ node: node.right, type: 'left', conditions: node.conditions });
      return;
    }
    const all = above.concat(node.conditions);
    flatten(node.left, all, graph);
    flatten(node.right, all, graph);
    for (const condition of node.conditions) graph.predicates.push(condition);
  }
}

/** Adds a predicate that is EXISTS, NOT EXISTS or IN as a join, and tells whether it was one. */
function addAsJoin(planner: NodePlanner, predicate: Scalar, graph: JoinGraph): boolean {
  const negated = predicate.kind === 'not';
  const test = negated ? predicate.args[0] : predicate;
  if (test.kind === 'subquery' && test.mode === 'exists') {
    if (traitsOf(test.query.node).free.size === 0 || isVolatile(test)) return false;
    graph.units.push({ node: test.query.node, type: negated ? 'anti' : 'semi', conditions: [] });
    return true;
  }
  if (test.kind !== 'anyRow' || negated || isVolatile(test)) return false;
  const { node, columns } = test.query;
  const conditions = conjunctsOf(
    compareRows(test.operator, columns.length, (operator, at) =>
      compare(operator, test.args[at], reference(columns[at])),
    ),
  );
  const indexed = test.operator === '=' ? test.args.map(indexedOrigin).find((found) => found) : undefined;
  const isIndependent = indexed && traitsOf(node).free.size === 0 && planner.mayExplore;
  // A few values are best looked up in the outer table's index, which only an inner join can do.
  if (isIndependent && planner.plan(node, ONCE).rows * COST.keyLookup < tableRows(indexed)) {
    graph.units.push({ node: { kind: 'distinct', input: node, keys: columns }, type: 'inner', conditions: [] });
    graph.predicates.push(...conditions);
  } else graph.units.push({ node, type: 'semi', conditions });
  return true;
}

export function joinGraphOf(planner: NodePlanner, node: LogicalNode, filters: readonly Scalar[]): JoinGraph {
  const flat: JoinGraph = { units: [], predicates: [] };
  flatten(node, filters, flat);
  const graph: JoinGraph = { units: flat.units, predicates: [] };
  for (const predicate of flat.predicates.concat(filters)) {
    if (!addAsJoin(planner, predicate, graph)) graph.predicates.push(predicate);
  }
  return graph;
}
