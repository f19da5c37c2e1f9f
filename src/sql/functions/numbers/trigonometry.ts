import { SqlError } from '../../sql-error.js';
import { DOUBLE } from '../../types/sql-type.js';
import { type Definition, define } from '../overload.js';
import { divideDoubles, multiplyDoubles } from './float-arithmetic.js';

const RADIANS_PER_DEGREE = Math.PI / 180;

/** An argument outside the function's domain is an error, not NaN. */
function onDomain(name: string, compute: (value: number) => number): Definition {
  return define(name, [DOUBLE], DOUBLE, (value: number) => {
    const result = compute(value);
    if (Number.isNaN(result) && !Number.isNaN(value)) throw new SqlError('22003', 'input is out of range');
    return result;
  });
}

export const TRIGONOMETRIC_FUNCTIONS: readonly Definition[] = [
  ...(['sin', 'cos', 'tan', 'asin', 'acos', 'atan', 'sinh', 'cosh', 'tanh', 'asinh', 'acosh', 'atanh'] as const).map(
    (name) => onDomain(name, Math[name]),
  ),
  onDomain('cot', (angle) => 1 / Math.tan(angle)),
  onDomain('degrees', (radians) => divideDoubles(radians, RADIANS_PER_DEGREE)),
  onDomain('radians', (degrees) => multiplyDoubles(degrees, RADIANS_PER_DEGREE)),
  define('atan2', [DOUBLE, DOUBLE], DOUBLE, Math.atan2),
  define('pi', [], DOUBLE, () => Math.PI),
];
