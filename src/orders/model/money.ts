import { OrderError } from '../order-error.js';
import type { Dictionary } from './dictionary.js';

/** Ten trillion dollars. Sums of such amounts stay exact in a double. */
export const MAX_CENTS = 1e15;

/** A finite number, from a number or from its plain decimal text. */
export function toNumber(value: unknown): number | undefined {
  const isDecimal = typeof value === 'string' && /^\s*[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?\s*$/i.test(value);
  const number = isDecimal ? Number(value) : value;
  return typeof number === 'number' && Number.isFinite(number) ? number : undefined;
}

/** To the nearest cent, with halves away from zero. */
export function roundCents(amount: number): number {
  if (Number.isInteger(amount)) return amount;
  // A product such as 1.005 * 100 falls just short of the half that it stands for.
  return Math.sign(amount) * Math.round(Number(Math.abs(amount).toPrecision(15))) + 0;
}

/** `percent` of an amount, to the nearest cent. It is exact for a percentage of up to six decimals. */
export function percentOf(cents: number, percent: number): number {
  return Number((BigInt(cents) * BigInt(Math.round(percent * 1e6)) + 50_000_000n) / 100_000_000n);
}

/** Divides an amount in proportion to weights. The parts add up to it: the largest remainders get the odd cents. */
export function allocate(cents: number, weights: readonly number[]): number[] {
  const whole = BigInt(weights.reduce((sum, weight) => sum + weight, 0));
  if (whole === 0n) return weights.map(() => 0);
  const shares = weights.map((weight) => BigInt(cents) * BigInt(weight));
  const parts = shares.map((share) => Number(share / whole));
  const oddCents = parts.reduce((left, part) => left - part, cents);
  const byRemainder = [...parts.keys()].sort((a, b) => Number((shares[b] % whole) - (shares[a] % whole)));
  for (const index of byRemainder.slice(0, oddCents)) parts[index]++;
  return parts;
}

/** The amount under `key`, rounded to whole cents. It must be there, unless there is a `fallback`. */
export function centsAt(values: Dictionary, key: string, fallback?: number): number {
  const value = values.get(key) ?? fallback;
  if (value === undefined) throw new OrderError(`${key} is not set`);
  const amount = toNumber(value);
  if (amount !== undefined && amount >= 0 && amount <= MAX_CENTS) return roundCents(amount);
  throw new OrderError(`${key} must be from 0 to ${MAX_CENTS} cents, not ${JSON.stringify(value)}`);
}
