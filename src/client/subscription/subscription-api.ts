import type { Row } from '../api.js';
import type { Transaction } from '../client-api.js';

/** One committed change to one row. */
export type ChangeEvent = {
  /** Opaque. The same on redelivery, and never given to another change. */
  readonly id: string;
  readonly schema: string;
  readonly table: string;
  /** The key of `newRow`, or of `oldRow` for a delete. Null if the table has no primary key. */
  readonly primaryKey: Row | null;
  /** The columns whose values an update changed, in table order. Empty for an insert or a delete. */
  readonly modifiedColumns: readonly string[];
  /** A subscriber may have been given this event before. */
  readonly possibleDuplicate: boolean;
} & (
  | { readonly type: 'AFTER_INSERT'; readonly oldRow: null; readonly newRow: Row }
  | { readonly type: 'AFTER_UPDATE'; readonly oldRow: Row; readonly newRow: Row }
  | { readonly type: 'AFTER_DELETE'; readonly oldRow: Row; readonly newRow: null }
);

/**
 * Takes a batch, in commit order. What it does through `tx` commits together with the batch's acknowledgement.
 * After `false` or a throw, that is rolled back and the same batch comes again.
 */
export type EventHandler = (events: ChangeEvent[], tx: Transaction) => unknown;

export interface SubscribeOptions {
  /** Told of each failure: the handler's, the server's or the connection's. */
  readonly onError?: (error: unknown) => void;
}

export interface Subscription extends AsyncDisposable {
  /** Resolves once it has been closed. Rejects if it ended by itself, as it does when its listener is dropped. */
  readonly closed: Promise<void>;
  /** Lets the batch in hand finish, then ends. The handler may call it, but must not wait for it. */
  close(): Promise<void>;
}
