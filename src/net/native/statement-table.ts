import { ProtocolError } from '../../protocol/protocol-error.js';
import type { StatementRef } from '../../protocol/requests.js';
import type { ResultFormat } from './result-format.js';

export interface Statement {
  readonly sql: string;
  /** For the columns that the client was last told of. */
  format: ResultFormat | null;
}

/** The statement slots of one connection. The protocol's limits on slots and their text bound it. */
export class StatementTable {
  private readonly slots = new Map<number, Statement>();

  define(slot: number, sql: string): void {
    this.slots.set(slot, { sql, format: null });
  }

  get(ref: StatementRef): Statement {
    if (typeof ref === 'string') return { sql: ref, format: null };
    const statement = this.slots.get(ref);
    if (statement === undefined) throw new ProtocolError(`statement slot ${ref} was never defined`);
    return statement;
  }
}
