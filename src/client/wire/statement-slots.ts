import { MAX_SLOT_TEXT_LENGTH, STATEMENT_SLOTS } from '../../protocol/limits.js';
import type { StatementRef } from '../../protocol/requests.js';
import type { RowShape } from './row-shape.js';

/** A statement as the server knows it. The server describes its columns only when they change. */
export interface KnownStatement {
  readonly ref: StatementRef;
  shape: RowShape | null;
}

/**
 * Which text each of the server's slots holds. Slots are reused in turn: a busy statement that
 * loses its slot costs one more definition in 256, which is less than keeping an order of use.
 */
export class StatementSlots {
  private readonly known = new Map<string, KnownStatement>();
  private readonly texts: string[] = [];
  private nextSlot = 0;

  constructor(private readonly define: (slot: number, sql: string) => void) {}

  /** Defines the statement first if it needs a slot. */
  use(sql: string): KnownStatement {
    if (sql.length > MAX_SLOT_TEXT_LENGTH) return { ref: sql, shape: null };
    let statement = this.known.get(sql);
    if (statement === undefined) {
      const slot = this.nextSlot;
      this.nextSlot = (slot + 1) % STATEMENT_SLOTS;
      this.known.delete(this.texts[slot]);
      this.texts[slot] = sql;
      statement = { ref: slot, shape: null };
      this.known.set(sql, statement);
      this.define(slot, sql);
    }
    return statement;
  }
}
