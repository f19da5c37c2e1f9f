import { hasSubquery, scalarTraitsOf, traitsOf, usesAny } from '../logical/analysis.js';
import type { Column } from '../logical/column.js';
import type { Assignment, LogicalNode } from '../logical/logical-node.js';
import { nodeCount, reference, type Scalar, substitute } from '../logical/scalar.js';
import { split } from './filter-plan.js';

/** A filter that names a computed column twice doubles at each level that it passes, unless it is stopped. */
const MAX_ADDED_NODES = 100;

/** Filters that can go below a node, in the terms of its input, and those that must stay above. */
export type PushedFilters = [below: Scalar[], above: Scalar[]];

export function pushPastAssignments(filters: readonly Scalar[], assignments: readonly Assignment[]): PushedFilters {
  const assigned = new Set(assignments.map(({ column }) => column));
  const repeatable = assignments.filter(({ value }) => !scalarTraitsOf(value).volatile && !hasSubquery(value));
  const values = new Map(repeatable.map(({ column, value }) => [column, value]));
  const pushed: PushedFilters = [[], []];
  for (const filter of filters) {
    const rewritten = substitute(filter, values);
    const isBloated = nodeCount(rewritten) > nodeCount(filter) + MAX_ADDED_NODES;
    if (isBloated || usesAny(rewritten, assigned) || scalarTraitsOf(filter).volatile) pushed[1].push(filter);
    else pushed[0].push(rewritten);
  }
  return pushed;
}

/** For a node that treats the rows of each key apart from the others, so that whole keys can be dropped early. */
export function pushPastKeys(filters: readonly Scalar[], node: LogicalNode, keys: readonly Column[]): PushedFilters {
  const { defined } = traitsOf(node);
  return split(filters, (filter) => {
    const { free, volatile } = scalarTraitsOf(filter);
    return !volatile && [...free].every((column) => !defined.has(column) || keys.includes(column));
  });
}

const SILENT_KINDS: ReadonlySet<Scalar['kind']> = new Set([
  'column',
  'compare',
  'notDistinct',
  'inList',
  'isNull',
  'and',
  'or',
  'not',
]);

/** Whether evaluating it can neither fail nor have an effect, whatever these columns hold. */
function isSilent(scalar: Scalar, columns: ReadonlySet<Column>): boolean {
  if (scalarTraitsOf(scalar).volatile || hasSubquery(scalar)) return false;
  if (!usesAny(scalar, columns)) return true;
  const isHarmless = SILENT_KINDS.has(scalar.kind) || (scalar.kind === 'cast' && scalar.convert === null);
  return isHarmless && scalar.args.every((arg) => isSilent(arg, columns));
}

/** Into a view: a filter that failed on a row which the view leaves out would show that row in its error. */
export function pushPastBarrier(filters: readonly Scalar[], node: LogicalNode): PushedFilters {
  const { defined } = traitsOf(node);
  return split(filters, (filter) => isSilent(filter, defined));
}

/** Filters that may be copied into each branch of a set operation. */
export function pushPastBranching(filters: readonly Scalar[]): PushedFilters {
  return split(filters, (filter) => !hasSubquery(filter) && !scalarTraitsOf(filter).volatile);
}

export function renamed(filters: readonly Scalar[], from: readonly Column[], to: readonly Column[]): Scalar[] {
  const values = new Map(from.map((column, at) => [column, reference(to[at])]));
  return filters.map((filter) => substitute(filter, values));
}
