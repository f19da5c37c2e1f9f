import { checkedDecimal, divideDecimals, powerOfTen, unscaledAt } from '../../types/numbers/decimals.js';
import { narrowToReal } from '../../types/numbers/floats.js';
import { checkInteger, exactProduct, exactSum } from '../../types/numbers/integers.js';
import { BIGINT, DECIMAL, DOUBLE, INTEGER, INTERVAL, REAL, SMALLINT } from '../../types/sql-type.js';
import { Decimal, type Int64, Interval, type Value } from '../../types/value.js';
import { addIntervals, divideInterval } from '../datetime/interval-arithmetic.js';
import { addDoubles } from '../numbers/float-arithmetic.js';
import type { Definition } from '../overload.js';
import { type Accumulator, type Aggregate, aggregate } from './aggregate.js';

/** Makes a sum or a mean of a total and a count of at least 1. */
type Finish<Total> = (total: Total, count: number) => Value;

/** Adds on a plain number, which moves into a bigint only when it would stop being exact. */
class IntegerTotal implements Accumulator {
  private recent = 0;
  private carried: Int64 = 0;
  private count = 0;

  constructor(private readonly finish: Finish<Int64>) {}

  add(value: Int64): void {
    this.count++;
    if (typeof value === 'number' && Math.abs(this.recent + value) <= Number.MAX_SAFE_INTEGER) {
      this.recent += value;
    } else {
      this.carried = exactSum(this.carried, exactSum(this.recent, value));
      this.recent = 0;
    }
  }

  merge(total: Decimal, count: number): void {
    this.carried = exactSum(this.carried, total.unscaled);
    this.count += count;
  }

  result(): Value {
    return this.count === 0 ? null : this.finish(exactSum(this.carried, this.recent), this.count);
  }
}

class DecimalTotal implements Accumulator {
  private unscaled: Int64 = 0;
  private scale = 0;
  private count = 0;

  constructor(private readonly finish: Finish<Decimal>) {}

  add(value: Decimal): void {
    this.count++;
    if (value.scale > this.scale) {
      this.unscaled = exactProduct(this.unscaled, powerOfTen(value.scale - this.scale));
      this.scale = value.scale;
    }
    this.unscaled = exactSum(this.unscaled, unscaledAt(value, this.scale));
  }

  state(): Value[] {
    return [new Decimal(this.unscaled, this.scale), this.count];
  }

  merge(total: Decimal, count: number): void {
    this.add(total);
    this.count += count - 1;
  }

  result(): Value {
    return this.count === 0 ? null : this.finish(checkedDecimal(this.unscaled, this.scale), this.count);
  }
}

class DoubleTotal implements Accumulator {
  /** -0 leaves every addend as it is, -0 included. */
  private total = -0;
  private count = 0;

  constructor(private readonly finish: Finish<number>) {}

  add(value: number): void {
    this.count++;
    this.total = addDoubles(this.total, value);
  }

  merge(total: number, count: number): void {
    this.add(total);
    this.count += count - 1;
  }

  result(): Value {
    return this.count === 0 ? null : this.finish(this.total, this.count);
  }
}

/** Rounds to 32 bits at each step, as PostgreSQL does. */
class RealSum implements Accumulator {
  private total = -0;
  private isEmpty = true;

  add(value: number): void {
    this.isEmpty = false;
    this.total = narrowToReal(this.total + value);
  }

  merge(total: number): void {
    this.add(total);
  }

  result(): Value {
    return this.isEmpty ? null : this.total;
  }
}

class IntervalTotal implements Accumulator {
  private total = new Interval(0, 0, 0);
  private count = 0;

  constructor(private readonly finish: Finish<Interval>) {}

  add(value: Interval): void {
    this.count++;
    this.total = addIntervals(this.total, value);
  }

  state(): Value[] {
    return [this.total, this.count];
  }

  merge(total: Interval, count: number): void {
    this.add(total);
    this.count += count - 1;
  }

  result(): Value {
    return this.count === 0 ? null : this.finish(this.total, this.count);
  }
}

const asIs: Finish<Value> = (total) => total;
const asBigint: Finish<Int64> = (total) => checkInteger(total, 'bigint');
const asDecimal: Finish<Int64> = (total) => new Decimal(total, 0);
const decimalMean: Finish<Decimal> = (total, count) => divideDecimals(total, new Decimal(count, 0));
const integerMean: Finish<Int64> = (total, count) => decimalMean(new Decimal(total, 0), count);
const doubleMean: Finish<number> = (total, count) => (total + 0) / count;

export const SUM_AGGREGATES: readonly Definition<Aggregate>[] = [
  ['sum', aggregate([SMALLINT], BIGINT, () => new IntegerTotal(asBigint))],
  ['sum', aggregate([INTEGER], BIGINT, () => new IntegerTotal(asBigint))],
  ['sum', aggregate([BIGINT], DECIMAL, () => new IntegerTotal(asDecimal))],
  ['sum', aggregate([DECIMAL], DECIMAL, () => new DecimalTotal(asIs))],
  ['sum', aggregate([REAL], REAL, () => new RealSum())],
  ['sum', aggregate([DOUBLE], DOUBLE, () => new DoubleTotal(asIs))],
  ['sum', aggregate([INTERVAL], INTERVAL, () => new IntervalTotal(asIs))],
  ['avg', aggregate([SMALLINT], DECIMAL, () => new IntegerTotal(integerMean))],
  ['avg', aggregate([INTEGER], DECIMAL, () => new IntegerTotal(integerMean))],
  ['avg', aggregate([BIGINT], DECIMAL, () => new IntegerTotal(integerMean))],
  ['avg', aggregate([DECIMAL], DECIMAL, () => new DecimalTotal(decimalMean))],
  ['avg', aggregate([DOUBLE], DOUBLE, () => new DoubleTotal(doubleMean))],
  ['avg', aggregate([INTERVAL], INTERVAL, () => new IntervalTotal(divideInterval))],
];
