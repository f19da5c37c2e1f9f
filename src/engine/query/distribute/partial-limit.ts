import { overload } from '../../../sql/functions/overload.js';
import { BIGINT } from '../../../sql/types/sql-type.js';
import type { Int64 } from '../../../sql/types/value.js';
import type { Scalar } from '../logical/scalar.js';
import type { Plan, PlanOf } from '../plan/plan.js';
import { limitCount, offsetCount } from '../runtime/row-counts.js';

const ROWS_READ = overload(
  [BIGINT, BIGINT],
  BIGINT,
  (limit: Int64 | null, offset: Int64 | null) => {
    const count = limitCount(limit) + offsetCount(offset);
    return Number.isSafeInteger(count) ? count : null;
  },
  { strict: false },
);

/** As many of a member's first rows as the LIMIT above it could read. */
export function partialLimit(input: Plan, { limit, offset, tieKeys, rows }: PlanOf<'limit'>): Plan {
  if (limit === undefined || input.single) return input;
  const count: Scalar = offset
    ? { kind: 'call', name: '+', overload: ROWS_READ, type: BIGINT, args: [limit, offset] }
    : limit;
  return {
    kind: 'limit',
    input,
    limit: count,
    offset: undefined,
    tieKeys,
    rows,
    cost: input.cost,
    single: false,
    ordered: false,
  };
}
