import { namesObjects } from '../../../sql/types/catalog-types.js';
import { scalarTraitsOf, usesAny } from '../logical/analysis.js';
import type { Column } from '../logical/column.js';
import { isSubquery, type Scalar, type Subquery } from '../logical/scalar.js';

/** What another member needs in order to evaluate some expressions. */
export interface ExpressionNeeds {
  /** Parts that the coordinator evaluates beforehand, and sends the values of. */
  readonly hoisted: Scalar[];
  /** Subqueries that depend on the row, and so must run there too. */
  readonly subqueries: Subquery[];
}

function readsSession(scalar: Scalar): boolean {
  if (scalar.kind === 'call' && scalar.overload.readsSession) return true;
  const converts = scalar.kind === 'call' || scalar.kind === 'literal' || (scalar.kind === 'cast' && scalar.convert);
  return Boolean(converts) && [scalar, ...scalar.args].some(({ type }) => namesObjects(type));
}

/** Null if only the coordinator can evaluate them. `own` holds the columns that it would not know beforehand. */
export function expressionNeeds(scalars: readonly Scalar[], own: ReadonlySet<Column>): ExpressionNeeds | null {
  const needs: ExpressionNeeds = { hoisted: [], subqueries: [] };
  const visit = (scalar: Scalar, unknown: ReadonlySet<Column>): boolean => {
    const staysHome = readsSession(scalar);
    if (staysHome || isSubquery(scalar)) {
      if (!usesAny(scalar, unknown)) return needs.hoisted.push(scalar) > 0;
      if (staysHome) return false;
      needs.subqueries.push(scalar as Subquery);
    }
    const inner = scalar.kind === 'let' ? new Set(unknown).add(scalar.column) : unknown;
    return scalar.args.every((arg) => visit(arg, inner));
  };
  return scalars.every((scalar) => !scalarTraitsOf(scalar).volatile && visit(scalar, own)) ? needs : null;
}
