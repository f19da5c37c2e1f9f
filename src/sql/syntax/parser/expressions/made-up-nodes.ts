// The nodes that the parser puts in place of a special form.
import type { SqlType } from '../../../types/sql-type.js';
import type { Cast, Expression, FunctionCall, Literal } from '../../tree/expression.js';

export function call(name: string, args: readonly Expression[], position: number): FunctionCall {
  return { kind: 'call', position, name, args };
}

export function cast(operand: Expression, type: SqlType, position: number): Cast {
  return { kind: 'cast', position, operand, type };
}

export function binary(left: Expression, operator: string, right: Expression, position = left.position): Expression {
  return { kind: 'binary', position, operator, left, right };
}

/** It has no ordinal, so it is never lifted out of a plan. */
export function literal(kind: 'number' | 'string', text: string, position: number): Literal {
  return { kind, position, text };
}
