import {
  addDecimals,
  decimalRemainder,
  divideDecimals,
  multiplyDecimals,
  negateDecimal,
  subtractDecimals,
} from '../../types/numbers/decimals.js';
import { narrowToReal } from '../../types/numbers/floats.js';
import {
  checkInteger,
  divisionByZero,
  exactDifference,
  exactNegation,
  exactProduct,
  exactQuotient,
  exactRemainder,
  exactSum,
  outOfRange,
} from '../../types/numbers/integers.js';
import { BIGINT, DECIMAL, DOUBLE, INTEGER, REAL, SMALLINT } from '../../types/sql-type.js';
import type { Int64, Value } from '../../types/value.js';
import { type Definition, define } from '../overload.js';
import { raiseDecimal } from './decimal-powers.js';
import { addDoubles, divideDoubles, multiplyDoubles, raiseDouble, subtractDoubles } from './float-arithmetic.js';

// Each operator is its own function literal, so that V8 keeps separate type feedback for it and can inline it.
// `| 0` also turns -0 into 0.

function int32(value: number): number {
  if ((value | 0) !== value) throw outOfRange('integer');
  return value | 0;
}

function int16(value: number): number {
  if ((value << 16) >> 16 !== value) throw outOfRange('smallint');
  return value | 0;
}

function int64(value: Int64): Int64 {
  return typeof value === 'number' ? value : checkInteger(value, 'bigint');
}

function nonZero(divisor: number): number {
  if (divisor === 0) throw divisionByZero();
  return divisor;
}

export function integerRemainder(a: number, b: number): number {
  return (a % nonZero(b)) | 0;
}

/** The forms with one real make any other mix of a real and a number a double, as in PostgreSQL. */
function doubleOperator(symbol: string, call: (a: number, b: number) => number): Definition[] {
  return [
    define(symbol, [DOUBLE, DOUBLE], DOUBLE, call),
    define(symbol, [REAL, DOUBLE], DOUBLE, call),
    define(symbol, [DOUBLE, REAL], DOUBLE, call),
  ];
}

export const ARITHMETIC_OPERATORS: readonly Definition[] = [
  define('+', [INTEGER, INTEGER], INTEGER, (a: number, b: number) => int32(a + b)),
  define('-', [INTEGER, INTEGER], INTEGER, (a: number, b: number) => int32(a - b)),
  define('*', [INTEGER, INTEGER], INTEGER, (a: number, b: number) => int32(a * b)),
  define('/', [INTEGER, INTEGER], INTEGER, (a: number, b: number) => int32(Math.trunc(a / nonZero(b)))),
  define('%', [INTEGER, INTEGER], INTEGER, integerRemainder),
  define('-', [INTEGER], INTEGER, (a: number) => int32(0 - a)),

  define('+', [SMALLINT, SMALLINT], SMALLINT, (a: number, b: number) => int16(a + b)),
  define('-', [SMALLINT, SMALLINT], SMALLINT, (a: number, b: number) => int16(a - b)),
  define('*', [SMALLINT, SMALLINT], SMALLINT, (a: number, b: number) => int16(a * b)),
  define('/', [SMALLINT, SMALLINT], SMALLINT, (a: number, b: number) => int16(Math.trunc(a / nonZero(b)))),
  define('%', [SMALLINT, SMALLINT], SMALLINT, integerRemainder),
  define('-', [SMALLINT], SMALLINT, (a: number) => int16(0 - a)),

  define('+', [BIGINT, BIGINT], BIGINT, (a: Int64, b: Int64) => int64(exactSum(a, b))),
  define('-', [BIGINT, BIGINT], BIGINT, (a: Int64, b: Int64) => int64(exactDifference(a, b))),
  define('*', [BIGINT, BIGINT], BIGINT, (a: Int64, b: Int64) => int64(exactProduct(a, b))),
  define('/', [BIGINT, BIGINT], BIGINT, (a: Int64, b: Int64) => int64(exactQuotient(a, b))),
  define('%', [BIGINT, BIGINT], BIGINT, exactRemainder),
  define('-', [BIGINT], BIGINT, (a: Int64) => int64(exactNegation(a))),

  define('+', [DECIMAL, DECIMAL], DECIMAL, addDecimals),
  define('-', [DECIMAL, DECIMAL], DECIMAL, subtractDecimals),
  define('*', [DECIMAL, DECIMAL], DECIMAL, multiplyDecimals),
  define('/', [DECIMAL, DECIMAL], DECIMAL, divideDecimals),
  define('%', [DECIMAL, DECIMAL], DECIMAL, decimalRemainder),
  define('^', [DECIMAL, DECIMAL], DECIMAL, raiseDecimal),
  define('-', [DECIMAL], DECIMAL, negateDecimal),

  define('+', [REAL, REAL], REAL, (a: number, b: number) => narrowToReal(a + b)),
  define('-', [REAL, REAL], REAL, (a: number, b: number) => narrowToReal(a - b)),
  define('*', [REAL, REAL], REAL, (a: number, b: number) => narrowToReal(a * b)),
  define('/', [REAL, REAL], REAL, (a: number, b: number) => narrowToReal(divideDoubles(a, b))),

  ...doubleOperator('+', addDoubles),
  ...doubleOperator('-', subtractDoubles),
  ...doubleOperator('*', multiplyDoubles),
  ...doubleOperator('/', divideDoubles),
  define('^', [DOUBLE, DOUBLE], DOUBLE, raiseDouble),

  ...[REAL, DOUBLE].map((type) => define('-', [type], type, (a: number) => -a, { inline: (a) => `(-${a})` })),
  ...[SMALLINT, INTEGER, BIGINT, DECIMAL, REAL, DOUBLE].map((type) =>
    define('+', [type], type, (a: Value) => a, { inline: (a) => a }),
  ),
];
