import { toLong, toScalar } from '../../values/convert.js';
import { Fault } from '../../values/fault.js';
import type { Variant } from '../../values/variant.js';

export type Implementation = (...args: Variant[]) => Variant;

/** The least and the most arguments, and the function. An argument that is left out is Empty. */
export type BuiltIn = readonly [least: number, most: number, run: Implementation];

export type BuiltIns = Readonly<Record<string, BuiltIn>>;

/** Gives Null when the first argument is Null. */
export function passingNull(run: Implementation): Implementation {
  return (...args) => (toScalar(args[0]) === null ? null : run(...args));
}

/** A whole-number argument, which must lie in the range. */
export function inRange(value: Variant, least: number, most = Number.POSITIVE_INFINITY): number {
  const whole = toLong(value);
  if (whole < least || whole > most) throw new Fault(5);
  return whole;
}
