// What a node or an expression defines, uses and may do. Nodes never change, so answers are kept.
import type { Column } from './column.js';
import type { LogicalNode } from './logical-node.js';
import { type NodeParts, sharedParts } from './node-parts.js';
import { isSubquery, type Scalar, someScalar } from './scalar.js';

export interface Traits {
  /** The columns that are used but defined elsewhere. For a subquery, its correlation. */
  readonly free: ReadonlySet<Column>;
  /** Whether two evaluations may differ, or have an effect. */
  readonly volatile: boolean;
}

export interface NodeTraits extends Traits {
  /** The columns defined by the node and by those below it. */
  readonly defined: ReadonlySet<Column>;
}

const NO_COLUMNS: ReadonlySet<Column> = new Set();
const nodeTraits = new WeakMap<LogicalNode, NodeTraits>();
const scalarTraits = new WeakMap<Scalar, Traits>();

function partsOf(node: LogicalNode): NodeParts<LogicalNode> {
  switch (node.kind) {
    case 'scan':
      return { inputs: [], scalars: [], columns: [...node.columns, node.rowRef] };
    case 'join':
      return { inputs: [node.left, node.right], scalars: node.conditions, columns: [] };
    case 'commonTable':
      return { inputs: [node.table.query.node], scalars: [], columns: node.columns };
    default:
      return sharedParts(node);
  }
}

/** Adds the expression's free columns to the set, and tells whether it is volatile. */
function collect(scalar: Scalar, free: Set<Column>): boolean {
  let volatile = scalar.kind === 'call' && scalar.overload.volatility === 'volatile';
  for (const arg of scalar.args) volatile = collect(arg, free) || volatile;
  if (scalar.kind === 'column') free.add(scalar.column);
  else if (scalar.kind === 'let') free.delete(scalar.column);
  else if (isSubquery(scalar)) {
    const inner = traitsOf(scalar.query.node);
    for (const column of inner.free) free.add(column);
    volatile ||= inner.volatile;
  }
  return volatile;
}

export function traitsOf(node: LogicalNode): NodeTraits {
  const known = nodeTraits.get(node);
  if (known) return known;
  const { inputs, scalars, columns } = partsOf(node);
  const defined = new Set(columns);
  const free = new Set<Column>();
  let volatile = node.kind === 'lock';
  for (const scalar of scalars) volatile = collect(scalar, free) || volatile;
  for (const input of inputs) {
    const traits = traitsOf(input);
    if (node.kind !== 'commonTable') for (const column of traits.defined) defined.add(column);
    for (const column of traits.free) free.add(column);
    volatile ||= traits.volatile;
  }
  for (const column of free) if (defined.has(column)) free.delete(column);
  const traits = { defined, free, volatile };
  nodeTraits.set(node, traits);
  return traits;
}

export function scalarTraitsOf(scalar: Scalar): Traits {
  const known = scalarTraits.get(scalar);
  if (known) return known;
  const free = new Set<Column>();
  const traits = { free, volatile: collect(scalar, free) };
  scalarTraits.set(scalar, traits);
  return traits;
}

export function usesAny(scalar: Scalar, columns: ReadonlySet<Column>): boolean {
  for (const column of scalarTraitsOf(scalar).free) if (columns.has(column)) return true;
  return false;
}

export function usesOnly(scalar: Scalar, columns: ReadonlySet<Column>): boolean {
  for (const column of scalarTraitsOf(scalar).free) if (!columns.has(column)) return false;
  return true;
}

/** A function that can wait counts as one, since its code must be able to yield too. */
export function hasSubquery(scalar: Scalar): boolean {
  return someScalar(scalar, (part) => isSubquery(part) || (part.kind === 'call' && part.overload.suspends === true));
}

function isNullWith(scalar: Scalar, nulls: ReadonlySet<Column>): boolean {
  switch (scalar.kind) {
    case 'column':
      return nulls.has(scalar.column);
    case 'constant':
      return scalar.value === null;
    case 'call':
      return scalar.overload.strict && scalar.args.some((arg) => isNullWith(arg, nulls));
    case 'cast':
    case 'compare':
    case 'not':
      return scalar.args.some((arg) => isNullWith(arg, nulls));
    case 'inList':
      return isNullWith(scalar.args[0], nulls);
    default:
      return false;
  }
}

export function isAlwaysNull(scalar: Scalar): boolean {
  return isNullWith(scalar, NO_COLUMNS);
}

/** Whether the condition cannot be true when all of these columns are NULL. */
export function rejectsNulls(condition: Scalar, nulls: ReadonlySet<Column>): boolean {
  if (condition.kind === 'and') return condition.args.some((arg) => rejectsNulls(arg, nulls));
  if (condition.kind === 'or') return condition.args.every((arg) => rejectsNulls(arg, nulls));
  if (condition.kind === 'not' && condition.args[0].kind === 'isNull') {
    return isNullWith(condition.args[0].args[0], nulls);
  }
  return isNullWith(condition, nulls);
}

/** Whether the expression has one value for the whole statement, and needs no query to find it. */
export function isInvariant(scalar: Scalar): boolean {
  if (scalar.kind === 'column' || isSubquery(scalar)) return false;
  if (scalar.kind === 'call' && scalar.overload.volatility === 'volatile') return false;
  return scalar.args.every(isInvariant);
}
