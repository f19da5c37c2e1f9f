import type { SqlType } from '../../../sql/types/sql-type.js';
import { sameType } from '../../../sql/types/type-name.js';
import type { Value } from '../../../sql/types/value.js';
import type { ValueContext } from '../../../sql/types/value-context.js';
import type { ScalarOf } from '../logical/scalar.js';

export type LiteralReader = (text: string, context: ValueContext) => Value;

/**
 * The literals that a plan reads at run time, so that statements which differ only in them can share it.
 * A literal is pinned, and so becomes part of the plan, once anything but its type has been relied on.
 */
export class LiftedLiterals {
  readonly readers = new Map<number, LiteralReader>();
  private readonly types = new Map<number, SqlType>();
  private readonly pinned = new Set<number>();

  constructor(private readonly enabled: boolean) {}

  offer(ordinal: number | undefined, type: SqlType, read: LiteralReader): void {
    if (!this.enabled || ordinal === undefined || this.pinned.has(ordinal)) return;
    // One literal can be read as two types, as in '5' BETWEEN a AND b, but it has only one slot.
    if (!sameType(this.types.get(ordinal) ?? type, type)) this.pin(ordinal);
    else {
      this.types.set(ordinal, type);
      this.readers.set(ordinal, read);
    }
  }

  pin(ordinal: number | undefined): void {
    if (ordinal === undefined) return;
    this.pinned.add(ordinal);
    this.readers.delete(ordinal);
  }

  /** Final only when the whole statement is bound. */
  isLifted({ ordinal }: ScalarOf<'literal'>): boolean {
    return ordinal !== undefined && this.readers.has(ordinal);
  }
}
