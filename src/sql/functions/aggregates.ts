import type { SqlType } from '../types/sql-type.js';
import type { Aggregate } from './aggregates/aggregate.js';
import { COLLECTION_AGGREGATES } from './aggregates/collections.js';
import { FOLD_AGGREGATES } from './aggregates/folds.js';
import { SUM_AGGREGATES } from './aggregates/sums.js';
import { VARIANCE_AGGREGATES } from './aggregates/variances.js';
import { OverloadTable } from './overload-table.js';

export type { Accumulator, Aggregate } from './aggregates/aggregate.js';

const AGGREGATES = new OverloadTable<Aggregate>('function', [
  ...FOLD_AGGREGATES,
  ...SUM_AGGREGATES,
  ...VARIANCE_AGGREGATES,
  ...COLLECTION_AGGREGATES,
]);

/** `count(*)` has no argument types. Undefined if no form fits; throws 42725 if several do equally well. */
export function resolveAggregate(name: string, argumentTypes: readonly SqlType[]): Aggregate | undefined {
  return AGGREGATES.resolve(name, argumentTypes);
}

export function isAggregate(name: string): boolean {
  return AGGREGATES.has(name);
}
