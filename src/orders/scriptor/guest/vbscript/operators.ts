import { toBoolean, toLong, toScalar } from '../values/convert.js';
import { fault } from '../values/fault.js';
import { ScriptObject } from '../values/script-object.js';
import { type Scalar, typed, type Variant } from '../values/variant.js';
import {
  add,
  concatenate,
  divide,
  divideWhole,
  modulo,
  multiply,
  type Operator,
  power,
  subtract,
  wholeType,
} from './arithmetic.js';
import { COMPARISONS } from './compare.js';

function logicalOperand(source: Variant): Scalar {
  const value = toScalar(source);
  return typeof value === 'string' && /^(true|false)$/i.test(value) ? toBoolean(value) : value;
}

/**
 * Booleans give a Boolean, and anything else is combined bit by bit. Both operands are always evaluated.
 * @param withNull The result when one operand is Null, from the other.
 */
function logical(combine: (left: number, right: number) => number, withNull: (other: Scalar) => Scalar): Operator {
  return (leftValue, rightValue) => {
    const left = logicalOperand(leftValue);
    const right = logicalOperand(rightValue);
    if (left === null || right === null) return left === right ? null : withNull(left === null ? right : left);
    if (typeof left === 'boolean' && typeof right === 'boolean') return combine(-left, -right) !== 0;
    const type = wholeType(left, right);
    const bits = combine(toLong(left), toLong(right));
    return typed(type, type === 'Byte' ? bits & 255 : bits);
  };
}

const and = logical(
  (left, right) => left & right,
  (other) => (toLong(other) === 0 ? (other ?? 0) : null),
);
const or = logical(
  (left, right) => left | right,
  (other) => (toLong(other) === 0 ? null : other),
);
const xor = logical(
  (left, right) => left ^ right,
  () => null,
);
const complement = logical(
  (bits) => ~bits,
  () => null,
);

export function not(value: Variant): Scalar {
  return typeof value === 'boolean' ? !value : complement(value, value);
}

function is(left: Variant, right: Variant): boolean {
  if (!(left instanceof ScriptObject && right instanceof ScriptObject)) throw fault(424, 'Is compares objects');
  return left === right;
}

export const OPERATORS = {
  ...COMPARISONS,
  '+': add,
  '-': subtract,
  '*': multiply,
  '/': divide,
  '\\': divideWhole,
  '^': power,
  '&': concatenate,
  mod: modulo,
  and,
  or,
  xor,
  eqv: (left: Variant, right: Variant): Scalar => not(xor(left, right)),
  imp: (left: Variant, right: Variant): Scalar => or(not(left), right),
  is,
};

export type BinaryOperator = keyof typeof OPERATORS;
