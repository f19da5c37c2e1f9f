import { QueryError } from './errors.js';

/** Gives an option's value back, or throws 22023. The default `max` is the longest delay that a timer can have. */
export function wholeNumber(name: string, value: number, min: number, max = 0x7fff_ffff): number {
  if (Number.isInteger(value) && value >= min && value <= max) return value;
  throw new QueryError({ code: '22023', message: `${name} must be a whole number from ${min} to ${max}` });
}
