import type { SqlType } from '../../types/sql-type.js';
import type { Value } from '../../types/value.js';
import type { ValueContext } from '../../types/value-context.js';

/** The state of one aggregate for one group. `result` may be called between adds, as a window does. */
export interface Accumulator {
  add(...values: Value[]): void;
  result(): Value;
  /** What `merge` takes. An aggregate without it is combined by adding its results, or cannot be. */
  state?(): Value[];
  /** Takes in another accumulator's rows. A count takes a count, and a total takes a sum and a count. */
  merge?(...state: Value[]): void;
}

export interface Aggregate {
  /** The caller casts the arguments to these. */
  readonly parameterTypes: readonly SqlType[];
  readonly resultType: SqlType;
  /** The caller leaves out rows in which an argument is NULL. */
  readonly skipsNulls: boolean;
  /** The JSON aggregates write instants in the context's time zone, or in UTC without one. */
  create(context?: ValueContext): Accumulator;
}

/** An aggregate that skips NULLs. */
export function aggregate(
  parameterTypes: readonly SqlType[],
  resultType: SqlType,
  create: () => Accumulator,
): Aggregate {
  return { parameterTypes, resultType, skipsNulls: true, create };
}
