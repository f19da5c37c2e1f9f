import { sameType } from '../../../../sql/types/type-name.js';
import type { Column } from '../../logical/column.js';
import type { Scalar, ScalarOf } from '../../logical/scalar.js';
import type { Scope } from '../scope.js';
import { isNegatedNumber } from './literals.js';

interface Comparison {
  /** The columns of `let` on one side, and their counterparts on the other. */
  readonly bound: Map<Column, Column>;
  readonly literals: ScalarOf<'literal'>[];
}

/** What tells a node from others of its kind and type, apart from its operands. */
function detailOf(scalar: Scalar): unknown {
  switch (scalar.kind) {
    case 'constant':
      return scalar.value;
    case 'literal':
      // The text of a number leaves out its sign.
      return isNegatedNumber(scalar);
    case 'parameter':
      return scalar.index;
    case 'outerRow':
    case 'call':
      return scalar.name;
    case 'compare':
    case 'anyElement':
      return scalar.operator;
    case 'subquery':
    case 'anyRow':
      return scalar.query;
    default:
      return undefined;
  }
}

function matches(a: Scalar, b: Scalar, comparison: Comparison): boolean {
  if (a === b) return true;
  if (a.kind === 'column') return b.kind === 'column' && (comparison.bound.get(a.column) ?? a.column) === b.column;
  if (a.kind !== b.kind || a.args.length !== b.args.length || !sameType(a.type, b.type)) return false;
  if (a.kind === 'let' && b.kind === 'let') comparison.bound.set(a.column, b.column);
  if (a.kind === 'literal' && b.kind === 'literal') {
    if (a.text !== b.text) return false;
    if (a.ordinal !== b.ordinal) comparison.literals.push(a, b);
  }
  return detailOf(a) === detailOf(b) && a.args.every((arg, at) => matches(arg, b.args[at], comparison));
}

/** Whether the lists hold the same expressions. If so, the literals that had to be equal are pinned. */
export function sameScalars(a: readonly Scalar[], b: readonly Scalar[], scope: Scope): boolean {
  const comparison: Comparison = { bound: new Map(), literals: [] };
  if (a.length !== b.length || !a.every((scalar, at) => matches(scalar, b[at], comparison))) return false;
  for (const { ordinal } of comparison.literals) scope.binder.facts.literals.pin(ordinal);
  return true;
}

export function sameScalar(a: Scalar, b: Scalar, scope: Scope): boolean {
  return a.kind === b.kind && sameScalars([a], [b], scope);
}
