import { comparatorFor } from '../../types/compare.js';
import { BIGINT, BOOLEAN, INTEGER, SMALLINT, type SqlType, TEXT } from '../../types/sql-type.js';
import { withoutModifiers } from '../../types/type-name.js';
import type { Value } from '../../types/value.js';
import { bitAnd, bitOr, bitXor } from '../numbers/bit-operators.js';
import { type Definition, type Generic, knownType } from '../overload.js';
import { type Accumulator, type Aggregate, aggregate } from './aggregate.js';

type Combine = (kept: never, next: never) => Value;

/** Keeps one value of the argument's own type. */
class Fold implements Accumulator {
  private kept: Value = null;

  constructor(private readonly combine: Combine) {}

  add(value: Value): void {
    this.kept = this.kept === null ? value : this.combine(this.kept as never, value as never);
  }

  result(): Value {
    return this.kept;
  }
}

class Count implements Accumulator {
  private count = 0;

  add(): void {
    this.count++;
  }

  merge(count: number): void {
    this.count += count;
  }

  result(): Value {
    return this.count;
  }
}

function fold(type: SqlType, combine: Combine): Aggregate {
  return aggregate([type], type, () => new Fold(combine));
}

/** `direction` is 1 for the greatest value and -1 for the least. */
function extreme(direction: number): Generic<Aggregate> {
  return (types) => {
    if (types.length !== 1 || types[0].kind === 'json') return undefined;
    const type = types[0].kind === 'varchar' ? TEXT : withoutModifiers(knownType(types[0]));
    const compare = comparatorFor(type);
    return fold(type, (kept: Value, next: Value) => (compare(kept, next) * direction > 0 ? kept : next));
  };
}

export const FOLD_AGGREGATES: readonly Definition<Aggregate>[] = [
  ['count', (types) => (types.length <= 1 ? aggregate(types.map(knownType), BIGINT, () => new Count()) : undefined)],
  ['min', extreme(-1)],
  ['max', extreme(1)],
  ['bool_and every', fold(BOOLEAN, (kept: boolean, next: boolean) => kept && next)],
  ['bool_or', fold(BOOLEAN, (kept: boolean, next: boolean) => kept || next)],
  ...[SMALLINT, INTEGER, BIGINT].flatMap((type): Definition<Aggregate>[] => [
    ['bit_and', fold(type, bitAnd)],
    ['bit_or', fold(type, bitOr)],
    ['bit_xor', fold(type, bitXor)],
  ]),
];
