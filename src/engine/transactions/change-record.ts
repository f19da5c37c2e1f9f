import type { Row } from '../../sql/types/value.js';
import type { DiskStore } from '../../storage/disk/disk-store.js';
import type { WriteBatch } from '../../storage/disk/write-batch.js';
import type { DiskStoreDefinition, ListenerDefinition, TableDefinition } from '../catalog/definitions.js';

/** One row's change. A row has the table's columns in order, and may have hidden ones after them. */
export interface Change {
  readonly table: TableDefinition;
  /** Null for an insert. */
  readonly before: Row | null;
  /** Null for a delete. */
  readonly after: Row | null;
}

/** The part of a catalog that says where changes go. */
export interface ListenerCatalog {
  readonly listeners: ReadonlyMap<string, ListenerDefinition>;
  readonly diskStores: ReadonlyMap<string, DiskStoreDefinition>;
}

/** What a commit writes to disk. Whatever is added lasts if the commit does, and not otherwise. */
export interface CommitWrites {
  batchFor(disk: DiskStore): WriteBatch;
  /** Set it to have the commit wait for the disk. */
  isSynchronous: boolean;
}

/** What one transaction did to tables with listeners, in the order it did it. */
export interface ChangeRecord {
  /** A hybrid logical clock reading, unique to the transaction, also across restarts. */
  readonly stamp: number;
  /** It can be read more than once, but only during `reserve`. Eviction and expiry are not in it. */
  readonly changes: Iterable<Change>;
  /** With the transaction's own DDL. */
  readonly catalog: ListenerCatalog;
  readonly writes: CommitWrites;
}

/** A consumer's promise to take a record. Exactly one of the two is called, and neither may throw. */
export interface Reservation {
  /** The commit must not become visible ahead of those that began before it, even if it need not wait for the disk. */
  readonly mustWaitItsTurn: boolean;
  /** The transaction is durable and visible. Calls come in commit order. */
  publish(): void;
  /** The transaction was rolled back after all. */
  abandon(): void;
}

export interface ChangeConsumer {
  /** Makes room for a record before its commit. Throwing a `SqlError` refuses the commit. */
  reserve(record: ChangeRecord): Reservation;
}
