import { SqlError } from '../../sql/sql-error.js';
import { type Int64, toInt64 } from '../../sql/types/value.js';
import { canHold } from '../../storage/indexes/key-range.js';
import type { ColumnDefinition } from '../catalog/definitions.js';
import type { Table } from '../catalog/relation.js';

/** Numbers the rows of one identity column. A rollback does not give its values back. */
export class IdentityCounter {
  private readonly start: Int64;
  private readonly increment: Int64;

  constructor(
    private readonly table: Table,
    readonly position: number,
    identity: NonNullable<ColumnDefinition['identity']>,
  ) {
    this.start = toInt64(BigInt(identity.start));
    this.increment = toInt64(BigInt(identity.increment));
  }

  /** The value that `take` would give. */
  get next(): Int64 {
    const { start, increment, used } = this;
    const offset = Number(used) * Number(increment);
    const isSafe = typeof start === 'number' && Math.abs(offset) + Math.abs(start) <= Number.MAX_SAFE_INTEGER;
    return isSafe ? start + offset : toInt64(BigInt(start) + BigInt(used) * BigInt(increment));
  }

  take(): Int64 {
    const { position, table, next, used } = this;
    if (!canHold(table.store.layout.columns[position], next)) {
      const { name } = table.definition.columns[position];
      throw new SqlError('2200H', `identity column "${name}" has run out of values`, { column: name });
    }
    this.setUsed(typeof used === 'number' && used < Number.MAX_SAFE_INTEGER ? used + 1 : toInt64(BigInt(used) + 1n));
    return next;
  }

  /** Makes later values come after one that a statement gave. */
  pass(value: Int64): void {
    const { start, increment, next } = this;
    if (increment > 0 ? value < next : value > next) return;
    this.setUsed(toInt64((BigInt(value) - BigInt(start)) / BigInt(increment) + 1n));
  }

  private get used(): Int64 {
    return this.table.store.counters.identities.get(this.position) ?? 0;
  }

  private setUsed(count: Int64): void {
    this.table.store.counters.identities.set(this.position, count);
  }
}

/** One for each identity column. */
export function identityCounters(table: Table): IdentityCounter[] {
  return table.definition.columns.flatMap(({ identity }, position) =>
    identity === undefined ? [] : [new IdentityCounter(table, position, identity)],
  );
}
