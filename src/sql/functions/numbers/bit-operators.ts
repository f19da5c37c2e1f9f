import { BIGINT, BOOLEAN, INTEGER, SMALLINT } from '../../types/sql-type.js';
import { type Int64, toInt64 } from '../../types/value.js';
import { type Definition, define, type Traits } from '../overload.js';

function onBigints(operate: (a: bigint, b: bigint) => bigint): (a: Int64, b: Int64) => Int64 {
  return (a, b) => toInt64(BigInt.asIntN(64, operate(BigInt(a), BigInt(b))));
}

function infix(symbol: string): Traits {
  return { inline: (a, b) => `(${a} ${symbol} ${b})` };
}

export const bitAnd = onBigints((a, b) => a & b);
export const bitOr = onBigints((a, b) => a | b);
export const bitXor = onBigints((a, b) => a ^ b);
const shiftLeft = onBigints((a, count) => a << (count & 63n));
const shiftRight = onBigints((a, count) => a >> (count & 63n));

/** As in PostgreSQL, a shift drops the bits that leave the type, and takes its count modulo the width. */
export const BIT_OPERATORS: readonly Definition[] = [
  define('xor', [BOOLEAN, BOOLEAN], BOOLEAN, (a: boolean, b: boolean) => a !== b, infix('!==')),
  ...[SMALLINT, INTEGER].flatMap((type) => [
    define('&', [type, type], type, (a: number, b: number) => a & b, infix('&')),
    define('|', [type, type], type, (a: number, b: number) => a | b, infix('|')),
    define('# xor', [type, type], type, (a: number, b: number) => a ^ b, infix('^')),
    define('>>', [type, INTEGER], type, (a: number, count: number) => a >> count, infix('>>')),
    define('~', [type], type, (a: number) => ~a),
  ]),
  define('<<', [SMALLINT, INTEGER], SMALLINT, (a: number, count: number) => ((a << count) << 16) >> 16),
  define('<<', [INTEGER, INTEGER], INTEGER, (a: number, count: number) => a << count, infix('<<')),
  define('&', [BIGINT, BIGINT], BIGINT, bitAnd),
  define('|', [BIGINT, BIGINT], BIGINT, bitOr),
  define('# xor', [BIGINT, BIGINT], BIGINT, bitXor),
  define('<<', [BIGINT, INTEGER], BIGINT, shiftLeft),
  define('>>', [BIGINT, INTEGER], BIGINT, shiftRight),
  define('~', [BIGINT], BIGINT, (a: Int64) => toInt64(~BigInt(a))),
];
