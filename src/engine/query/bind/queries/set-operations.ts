import { SqlError } from '../../../../sql/sql-error.js';
import type { SetOperation } from '../../../../sql/syntax/tree/query.js';
import type { SqlType } from '../../../../sql/types/sql-type.js';
import type { BoundQuery, LogicalNode } from '../../logical/logical-node.js';
import { reference } from '../../logical/scalar.js';
import { coerce, comparable, unifiedType } from '../expressions/coercion.js';
import { closeQuery } from '../projection.js';
import type { OpenQuery, Scope } from '../scope.js';
import { lockingNotAllowed } from './locking.js';

export function bindOperands({ operands }: Pick<SetOperation, 'operands'>, scope: Scope): OpenQuery[] {
  return operands.map((operand) => {
    if (operand.locking.length > 0) throw lockingNotAllowed('UNION, INTERSECT or EXCEPT', operand.locking[0]);
    return scope.binder.query(operand, scope);
  });
}

/** The types of the result's columns. */
export function combinedTypes(node: SetOperation, operands: readonly OpenQuery[]): SqlType[] {
  const name = node.operator.toUpperCase();
  const odd = operands.findIndex(({ outputs }) => outputs.length !== operands[0].outputs.length);
  if (odd >= 0) {
    throw new SqlError('42601', `each ${name} query must have the same number of columns`, {
      position: node.operands[odd].position,
    });
  }
  return operands[0].outputs.map((_, at) =>
    unifiedType(
      operands.map(({ outputs }) => outputs[at].value),
      name,
      node.position,
    ),
  );
}

/** Gives the operand the result's types. */
export function closeOperand(
  node: SetOperation,
  operand: OpenQuery,
  types: readonly SqlType[],
  scope: Scope,
): BoundQuery {
  const outputs = operand.outputs.map(({ name, value }, at) => {
    const typed = coerce(value, types[at], scope);
    return { name, value: node.all && node.operator === 'union' ? typed : comparable(typed, node.position, scope) };
  });
  return closeQuery({ node: operand.node, outputs }, scope);
}

export function combine(node: SetOperation, operands: readonly OpenQuery[], scope: Scope): OpenQuery {
  const { operator, all } = node;
  const types = combinedTypes(node, operands);
  const names = operands[0].outputs.map(({ name }) => name);
  const inputs = operands.map((operand) => closeOperand(node, operand, types, scope));
  let result: BoundQuery;
  if (operator === 'union') {
    const columns = types.map((type, at) => ({ name: names[at], type }));
    const appended: LogicalNode = { kind: 'append', inputs, columns };
    result = { node: all ? appended : { kind: 'distinct', input: appended, keys: columns }, columns };
  } else {
    result = inputs.reduce((left, right) => ({
      node: { kind: 'setOperation', operator, all, left, right },
      columns: left.columns,
    }));
  }
  return {
    node: result.node,
    outputs: result.columns.map((column, at) => ({ name: names[at], value: reference(column) })),
  };
}
