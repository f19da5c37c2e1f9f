import type { Expression } from '../../../../sql/syntax/tree/expression.js';
import type { Query } from '../../../../sql/syntax/tree/query.js';
import type { SqlType } from '../../../../sql/types/sql-type.js';
import { postgresTypeOf } from '../../../../sql/types/type-identifiers.js';
import type { Scalar } from '../../logical/scalar.js';

const UNNAMED = '?column?';

function catalogName(type: SqlType): string {
  const isGridType = ['clob', 'binary', 'varbinary', 'blob'].includes(type.kind);
  return isGridType ? type.kind : postgresTypeOf(type).name;
}

function firstColumnName({ body }: Query, bound: Scalar): string {
  if (body.kind === 'setOperation') return firstColumnName(body.operands[0], bound);
  if (body.kind === 'values') return 'column1';
  const [item] = body.items;
  if (item.kind === 'item') return item.alias ?? columnName(item.expression, bound);
  return (bound.kind === 'subquery' && bound.query.columns[0].name) || UNNAMED;
}

/** A name that the expression has of its own, which a cast or a CASE around it keeps. */
function ownName(expression: Expression, bound: Scalar): string | undefined {
  switch (expression.kind) {
    case 'column':
    case 'field':
    case 'call':
      return expression.name;
    case 'cast':
    case 'collate':
    case 'subscript':
      return ownName(expression.operand, bound);
    case 'case':
      return expression.otherwise && ownName(expression.otherwise, bound);
    case 'exists':
      return 'exists';
    case 'array':
    case 'arrayQuery':
      return 'array';
    case 'subquery':
      return firstColumnName(expression.query, bound);
    default:
      return undefined;
  }
}

/** The name that PostgreSQL gives an output column that has no alias. */
export function columnName(expression: Expression, bound: Scalar): string {
  const fallback =
    expression.kind === 'cast' ? catalogName(expression.type) : expression.kind === 'case' ? 'case' : UNNAMED;
  return ownName(expression, bound) ?? fallback;
}
