import type { Accumulator, Aggregate } from '../../../sql/functions/aggregates.js';
import { type Comparator, comparatorFor } from '../../../sql/types/compare.js';
import { addDecimals, divideDecimals, roundDecimal, subtractDecimals } from '../../../sql/types/numbers/decimals.js';
import { checkInteger } from '../../../sql/types/numbers/integers.js';
import { Decimal, type Int64, type Value } from '../../../sql/types/value.js';

/** An accumulator that can also forget, so that a moving frame need not be added up afresh for each row. */
export interface SlidingAccumulator extends Accumulator {
  /** Takes out the oldest value that it holds, which is given again. */
  remove(value: Value): void;
}

class SlidingCount implements SlidingAccumulator {
  private count = 0;

  add(): void {
    this.count++;
  }

  remove(): void {
    this.count--;
  }

  result(): Value {
    return this.count;
  }
}

/** Keeps, oldest first, only the values that no later one beats. */
class SlidingExtreme implements SlidingAccumulator {
  private readonly candidates: Value[] = [];
  private readonly arrivals: number[] = [];
  private head = 0;
  private addedCount = 0;
  private removedCount = 0;

  constructor(
    private readonly compare: Comparator,
    private readonly direction: 1 | -1,
  ) {}

  add(value: Value): void {
    const { candidates, arrivals } = this;
    while (
      candidates.length > this.head &&
      this.compare(value, candidates[candidates.length - 1]) * this.direction >= 0
    ) {
      candidates.pop();
      arrivals.pop();
    }
    candidates.push(value);
    arrivals.push(this.addedCount++);
  }

  remove(): void {
    if (this.arrivals[this.head] === this.removedCount++) this.head++;
  }

  result(): Value {
    return this.candidates[this.head] ?? null;
  }
}

function asDecimal(value: Value): Decimal {
  return value instanceof Decimal ? value : new Decimal(value as Int64, 0);
}

class SlidingExactTotal implements SlidingAccumulator {
  private total = new Decimal(0, 0);
  private count = 0;
  /** How many of the values have each scale. The total is given at the largest of those still held. */
  private readonly scaleCounts: number[] = [];

  constructor(private readonly finish: (total: Decimal, count: number) => Value) {}

  add(value: Value): void {
    const decimal = asDecimal(value);
    this.total = addDecimals(this.total, decimal);
    this.count++;
    this.scaleCounts[decimal.scale] = (this.scaleCounts[decimal.scale] ?? 0) + 1;
  }

  remove(value: Value): void {
    const decimal = asDecimal(value);
    this.total = subtractDecimals(this.total, decimal);
    this.count--;
    this.scaleCounts[decimal.scale]--;
  }

  result(): Value {
    if (this.count === 0) return null;
    const scale = this.scaleCounts.findLastIndex((count) => count > 0);
    return this.finish(scale === this.total.scale ? this.total : roundDecimal(this.total, scale), this.count);
  }
}

/** Undefined where taking a value out is impossible or, as with floats, inexact. */
export function slidingAccumulator(name: string, { resultType }: Aggregate): SlidingAccumulator | undefined {
  if (name === 'count') return new SlidingCount();
  if (name === 'min' || name === 'max') return new SlidingExtreme(comparatorFor(resultType), name === 'max' ? 1 : -1);
  if (name === 'sum' && resultType.kind === 'bigint')
    return new SlidingExactTotal(({ unscaled }) => checkInteger(unscaled, 'bigint'));
  if (resultType.kind !== 'decimal') return undefined;
  if (name === 'sum') return new SlidingExactTotal((total) => total);
  return name === 'avg'
    ? new SlidingExactTotal((total, count) => divideDecimals(total, new Decimal(count, 0)))
    : undefined;
}
