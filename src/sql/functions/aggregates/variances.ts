import { addDecimals, divideDecimals, multiplyDecimals, subtractDecimals } from '../../types/numbers/decimals.js';
import { floatOverflow } from '../../types/numbers/floats.js';
import { exactProduct } from '../../types/numbers/integers.js';
import { BIGINT, DECIMAL, DOUBLE, INTEGER, SMALLINT } from '../../types/sql-type.js';
import { Decimal, type Int64, type Value } from '../../types/value.js';
import { squareRootToScale } from '../numbers/decimal-powers.js';
import type { Definition } from '../overload.js';
import { type Accumulator, type Aggregate, aggregate } from './aggregate.js';

interface Statistic {
  /** 1 for a sample, 0 for a whole population. */
  readonly lostDegrees: number;
  readonly takesRoot: boolean;
}

const ZERO = new Decimal(0, 0);

class ExactSpread implements Accumulator {
  private count = 0;
  private sum = ZERO;
  private sumOfSquares = ZERO;

  constructor(private readonly statistic: Statistic) {}

  add(value: Decimal | Int64): void {
    const decimal = value instanceof Decimal ? value : new Decimal(value, 0);
    this.count++;
    this.sum = addDecimals(this.sum, decimal);
    this.sumOfSquares = addDecimals(this.sumOfSquares, multiplyDecimals(decimal, decimal));
  }

  state(): Value[] {
    return [this.count, this.sum, this.sumOfSquares];
  }

  merge(count: number, sum: Decimal, sumOfSquares: Decimal): void {
    this.count += count;
    this.sum = addDecimals(this.sum, sum);
    this.sumOfSquares = addDecimals(this.sumOfSquares, sumOfSquares);
  }

  result(): Value {
    const { count, sum, sumOfSquares, statistic } = this;
    if (count <= statistic.lostDegrees) return null;
    const spread = subtractDecimals(multiplyDecimals(new Decimal(count, 0), sumOfSquares), multiplyDecimals(sum, sum));
    if (spread.unscaled <= 0) return ZERO;
    const variance = divideDecimals(spread, new Decimal(exactProduct(count, count - statistic.lostDegrees), 0));
    return statistic.takesRoot ? squareRootToScale(variance, variance.scale) : variance;
  }
}

/** Youngs and Cramer's update, which does not lose the spread of large values that are close together. */
class FloatSpread implements Accumulator {
  private count = 0;
  private sum = 0;
  private squaredDeviations = 0;

  constructor(private readonly statistic: Statistic) {}

  add(value: number): void {
    const wasFinite = Number.isFinite(this.sum) && Number.isFinite(value);
    const count = ++this.count;
    this.sum += value;
    const deviation = value * count - this.sum;
    if (count > 1) this.squaredDeviations += (deviation * deviation) / (count * (count - 1));
    if (!wasFinite) this.squaredDeviations = Number.NaN;
    else if (!Number.isFinite(this.sum) || !Number.isFinite(this.squaredDeviations)) throw floatOverflow();
  }

  state(): Value[] {
    return [this.count, this.sum, this.squaredDeviations];
  }

  merge(count: number, sum: number, squaredDeviations: number): void {
    if (count === 0) return;
    const wasFinite = Number.isFinite(this.sum) && Number.isFinite(sum);
    const gap = this.count === 0 ? 0 : this.sum / this.count - sum / count;
    this.squaredDeviations += squaredDeviations + gap * gap * ((this.count * count) / (this.count + count));
    this.count += count;
    this.sum += sum;
    if (!wasFinite) this.squaredDeviations = Number.NaN;
    else if (!Number.isFinite(this.sum) || !Number.isFinite(this.squaredDeviations)) throw floatOverflow();
  }

  result(): Value {
    if (this.count <= this.statistic.lostDegrees) return null;
    const variance = this.squaredDeviations / (this.count - this.statistic.lostDegrees);
    return this.statistic.takesRoot ? Math.sqrt(variance) : variance;
  }
}

function forms(names: string, statistic: Statistic): Definition<Aggregate>[] {
  const exact = [SMALLINT, INTEGER, BIGINT, DECIMAL].map((type) =>
    aggregate([type], DECIMAL, () => new ExactSpread(statistic)),
  );
  return [...exact, aggregate([DOUBLE], DOUBLE, () => new FloatSpread(statistic))].map((form) => [names, form]);
}

export const VARIANCE_AGGREGATES: readonly Definition<Aggregate>[] = [
  ...forms('variance var_samp', { lostDegrees: 1, takesRoot: false }),
  ...forms('var_pop', { lostDegrees: 0, takesRoot: false }),
  ...forms('stddev stddev_samp', { lostDegrees: 1, takesRoot: true }),
  ...forms('stddev_pop', { lostDegrees: 0, takesRoot: true }),
];
