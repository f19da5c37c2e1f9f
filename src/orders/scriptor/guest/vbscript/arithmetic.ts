import {
  CURRENCY_SCALE,
  checkedCurrency,
  divideToEven,
  toCurrency,
  toLong,
  toNumber,
  toScalar,
  toTextOrEmpty,
  typeName,
} from '../values/convert.js';
import { Fault } from '../values/fault.js';
import { fits, type NumberType, plainType, type Scalar, typed, type Variant } from '../values/variant.js';
import { VbDate } from '../values/vb-date.js';

export type Operator = (left: Variant, right: Variant) => Scalar;

type ResultType = NumberType | 'Currency';

/** A result has the later type of its operands. */
const SUM_TYPES: readonly ResultType[] = ['Byte', 'Integer', 'Long', 'Single', 'Double', 'Currency'];
const PRODUCT_TYPES: readonly ResultType[] = ['Byte', 'Integer', 'Long', 'Currency', 'Single', 'Double'];
const WIDER: Partial<Record<NumberType, NumberType>> = {
  Byte: 'Integer',
  Integer: 'Long',
  Long: 'Double',
  Single: 'Double',
};

function numericType(value: Scalar): ResultType {
  if (typeof value === 'number') return plainType(value);
  if (value === undefined || typeof value === 'boolean') return 'Integer';
  return typeof value === 'string' || value instanceof VbDate ? 'Double' : (typeName(value) as ResultType);
}

/** The type of `\`, `Mod` and the bitwise operators. */
export function wholeType(left: Scalar, right: Scalar): NumberType {
  const type = resultType(left, right, SUM_TYPES);
  return type === 'Byte' || type === 'Integer' ? type : 'Long';
}

/** A result that outgrows its type takes a wider one. */
function widened(type: NumberType, value: number): Scalar {
  const wider = WIDER[type];
  return wider && !fits(type, value) ? widened(wider, value) : typed(type, value);
}

function resultType(left: Scalar, right: Scalar, order: readonly ResultType[]): ResultType {
  const types = [numericType(left), numericType(right)];
  if (types[0] === types[1]) return types[0];
  const type = order[Math.max(order.indexOf(types[0]), order.indexOf(types[1]))];
  return type === 'Single' && (types.includes('Long') || types.includes('Currency')) ? 'Double' : type;
}

/** Null in gives Null out. */
function operator(apply: (left: Scalar, right: Scalar) => Scalar): Operator {
  return (leftValue, rightValue) => {
    const left = toScalar(leftValue);
    const right = toScalar(rightValue);
    return left === null || right === null ? null : apply(left, right);
  };
}

function sum(left: Scalar, right: Scalar, sign: 1 | -1): Scalar {
  const dates = Number(left instanceof VbDate) + Number(right instanceof VbDate);
  if (dates > 0) {
    const days = toNumber(left) + sign * toNumber(right);
    return dates === 2 && sign < 0 ? typed('Double', days) : new VbDate(days);
  }
  const type = resultType(left, right, SUM_TYPES);
  if (type === 'Currency') return checkedCurrency(toCurrency(left) + BigInt(sign) * toCurrency(right));
  return widened(type, toNumber(left) + sign * toNumber(right));
}

const addScalars = operator((left, right) => {
  const isText = (value: Scalar): boolean => typeof value === 'string' || value === undefined;
  return isText(left) && isText(right) && (left ?? right) !== undefined
    ? concatenate(left, right)
    : sum(left, right, 1);
});

/** Most arithmetic is on such numbers, and their sum or product has the type that its value shows. */
function isCount(value: Variant): value is number {
  return typeof value === 'number' && value > 0 && (value | 0) === value;
}

export const add: Operator = (left, right) =>
  isCount(left) && isCount(right) ? left + right : addScalars(left, right);

export const subtract = operator((left, right) => sum(left, right, -1));

const multiplyScalars = operator((left, right) => {
  const type = resultType(left, right, PRODUCT_TYPES);
  if (type === 'Currency') return checkedCurrency(divideToEven(toCurrency(left) * toCurrency(right), CURRENCY_SCALE));
  return widened(type, toNumber(left) * toNumber(right));
});

export const multiply: Operator = (left, right) =>
  isCount(left) && isCount(right) ? left * right : multiplyScalars(left, right);

export const divide = operator((left, right) => {
  const [dividend, divisor] = [toNumber(left), toNumber(right)];
  if (divisor === 0) throw new Fault(dividend === 0 ? 6 : 11);
  return widened(resultType(left, right, PRODUCT_TYPES) === 'Single' ? 'Single' : 'Double', dividend / divisor);
});

export const power = operator((left, right) => {
  const result = toNumber(left) ** toNumber(right);
  if (Number.isNaN(result)) throw new Fault(5);
  return typed('Double', result);
});

function wholeDivision(apply: (dividend: number, divisor: number) => number): Operator {
  return operator((left, right) => {
    const [dividend, divisor] = [toLong(left), toLong(right)];
    if (divisor === 0) throw new Fault(11);
    return typed(wholeType(left, right), apply(dividend, divisor));
  });
}

export const divideWhole = wholeDivision((dividend, divisor) => Math.trunc(dividend / divisor));
export const modulo = wholeDivision((dividend, divisor) => dividend % divisor);

/** Applies `change` to a number, and keeps its type. */
export function mapNumber(source: Variant, change: (value: number) => number): Scalar {
  const value = toScalar(source);
  if (value === null) return null;
  const type = numericType(value);
  const result = change(toNumber(value));
  if (value instanceof VbDate) return new VbDate(result);
  return type === 'Currency' ? toCurrency(result) : widened(type, result);
}

export function negate(value: Variant): Scalar {
  return typeof value === 'bigint' ? checkedCurrency(-value) : mapNumber(value, (number) => -number);
}

/** Null counts as the empty string, unless both are Null. */
export function concatenate(left: Variant, right: Variant): Scalar {
  if (typeof left === 'string' && typeof right === 'string') return left + right;
  return toScalar(left) === null && toScalar(right) === null ? null : toTextOrEmpty(left) + toTextOrEmpty(right);
}
