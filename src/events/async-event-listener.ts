import type { ExternalValue } from '../sql/types/external-value.js';

/** A row's values by column name, in the forms that the driver returns. */
export type ListenerRow = Record<string, ExternalValue>;

/** One committed change to one row. */
export type ChangeEvent = ChangeEventBase &
  (
    | { readonly type: 'AFTER_INSERT'; readonly oldRow: null; readonly newRow: ListenerRow }
    | { readonly type: 'AFTER_UPDATE'; readonly oldRow: ListenerRow; readonly newRow: ListenerRow }
    | { readonly type: 'AFTER_DELETE'; readonly oldRow: ListenerRow; readonly newRow: null }
  );

interface ChangeEventBase {
  /** Opaque. The same on redelivery, and never given to another change, also after a restart. */
  readonly id: string;
  readonly schema: string;
  readonly table: string;
  /** The key of `newRow`, or of `oldRow` for a delete. Null if the table has no primary key. */
  readonly primaryKey: ListenerRow | null;
  /** The columns whose values an update changed, in table order. Empty for an insert or a delete. */
  readonly modifiedColumns: readonly string[];
  /** The listener may have been given this event before, and may have acted on it. */
  readonly possibleDuplicate: boolean;
}

export interface ListenerQueryResult {
  readonly rows: ListenerRow[];
  /** Rows returned by a query, or written by INSERT, PUT, UPDATE or DELETE. */
  readonly rowCount: number;
}

export interface ListenerContext {
  /**
   * Runs one statement on the listener's own connection. Statements run in the order of the calls.
   * Those made during `processEvents` commit together with the batch's acknowledgement, or not at all.
   * Give `?` and `$1` an array, and `:name` an object. A rejection has the SQLSTATE in `code`.
   */
  query(sql: string, params?: readonly unknown[] | Readonly<Record<string, unknown>>): Promise<ListenerQueryResult>;
  /** Writes a line to the server's log, marked with the listener's name. The level is `info` unless given. */
  log(message: string, level?: 'info' | 'warn' | 'error'): void;
}

/**
 * What a listener module exports by default: an object, or a class whose constructor takes no arguments.
 * Each call is awaited before the next is made.
 *
 * @example
 * export default class Audit {
 *   processEvents(events) {
 *     for (const { type, table, primaryKey } of events) console.log(type, table, primaryKey);
 *     return true;
 *   }
 * }
 */
export interface AsyncEventListener {
  /** Called first on each new thread, with the text of INITPARAMS. */
  init?(params: string, context: ListenerContext): void | Promise<void>;
  /** Called after `init`, before the first batch. */
  start?(): void | Promise<void>;
  /** Takes a batch, in commit order. After `false` or a throw, the same batch comes again. */
  processEvents(events: ChangeEvent[]): boolean | Promise<boolean>;
  /** Called when the listener is stopped or dropped, or the server stops. */
  close?(): void | Promise<void>;
}
