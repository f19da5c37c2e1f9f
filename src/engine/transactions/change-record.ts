import type { Row } from '../../sql/types/value.js';
import type { TableDefinition } from '../catalog/definitions.js';

/** One row's change. A row has the table's columns in order, and may have hidden ones after them. */
export interface Change {
  readonly table: TableDefinition;
  /** Null for an insert. */
  readonly before: Row | null;
  /** Null for a delete. */
  readonly after: Row | null;
}

/** What one transaction did to tables with listeners, in the order it did it. */
export interface ChangeRecord {
  /** A hybrid logical clock reading, unique to the transaction, also across restarts. */
  readonly stamp: number;
  /** It can be read more than once, but only during `reserve`. Eviction and expiry are not in it. */
  readonly changes: Iterable<Change>;
}

/** A consumer's promise to take a record. Exactly one of the two is called, and neither may throw. */
export interface Reservation {
  /** The transaction is durable and visible. Calls come in commit order. */
  publish(): void;
  /** The transaction was rolled back after all. */
  abandon(): void;
}

export interface ChangeConsumer {
  /** Makes room for a record before its commit. Throwing a `SqlError` refuses the commit. */
  reserve(record: ChangeRecord): Reservation;
}
