import { rowKeys } from '../../../sql/row-keys.js';
import type { Column, Row, Value } from '../../api.js';
import { QueryError } from '../../errors.js';

export interface RowChange<R = Row> {
  readonly kind: 'delete' | 'update' | 'insert';
  readonly row: R;
}

/** Rows held by the program. Assign to their properties, add and remove them, and let the adapter write that back. */
export interface RowSet<R = Row> {
  readonly columns: readonly Column[];
  readonly rows: readonly R[];
  /** Appends a new row, and gives it. Columns that are left out get their defaults when it is written. */
  add(values: Partial<R>): R;
  remove(row: R): void;
  /** What has yet to be written, in the order of its batch: deletes, updates, inserts. */
  changes(): RowChange<R>[];
  /** Goes back to the rows as they were last read or written. */
  discardChanges(): void;
}

type Fields = Record<string, unknown>;

/** A change, with what its statement needs. */
export interface PendingChange<R> extends RowChange<R> {
  /** The row as the table has it; empty for an insert. */
  readonly stored: ReadonlyMap<string, unknown>;
  /** The properties to write. */
  readonly written: ReadonlyMap<string, unknown>;
}

interface RowState {
  stored: Map<string, unknown> | null;
  isRemoved: boolean;
}

const ORDER = ['delete', 'update', 'insert'];

/** Finds changes by comparing each row with a copy of what was stored. */
export class TrackedRowSet<R extends object> implements RowSet<R> {
  /** The property of a row for each column. */
  readonly keys: readonly string[];
  readonly #states = new Map<R, RowState>();
  #rows: readonly R[] | null = null;

  constructor(
    readonly columns: readonly Column[],
    rows: readonly Value[][],
  ) {
    this.keys = rowKeys(columns);
    for (const values of rows) {
      const row = Object.fromEntries(this.keys.map((key, index) => [key, values[index]]));
      this.#states.set(row as R, { stored: copyOf(row), isRemoved: false });
    }
  }

  get rows(): readonly R[] {
    this.#rows ??= Object.freeze([...this.#states].filter(([, state]) => !state.isRemoved).map(([row]) => row));
    return this.#rows;
  }

  add(values: Partial<R>): R {
    const row = { ...values } as R;
    this.#states.set(row, { stored: null, isRemoved: false });
    this.#rows = null;
    return row;
  }

  remove(row: R): void {
    const state = this.#states.get(row);
    if (!state || state.isRemoved) throw new QueryError({ code: '22023', message: 'the row is not in this row set' });
    if (state.stored === null) this.#states.delete(row);
    else state.isRemoved = true;
    this.#rows = null;
  }

  changes(): RowChange<R>[] {
    return this.pending().map(({ kind, row }) => ({ kind, row }));
  }

  discardChanges(): void {
    for (const [row, state] of this.#states) {
      state.isRemoved = false;
      if (state.stored === null) this.#states.delete(row);
      else {
        for (const key of Object.keys(row)) delete (row as Fields)[key];
        for (const [key, value] of state.stored) setField(row, key, copyValue(value));
      }
    }
    this.#rows = null;
  }

  pending(): PendingChange<R>[] {
    const changes: PendingChange<R>[] = [];
    for (const [row, { stored, isRemoved }] of this.#states) {
      if (stored === null) changes.push({ kind: 'insert', row, stored: new Map(), written: copyOf(row) });
      else if (isRemoved) changes.push({ kind: 'delete', row, stored, written: new Map() });
      else {
        const changed = Object.entries(row).filter(([key, value]) => !isSame(value, stored.get(key)));
        const written = copyOf(Object.fromEntries(changed));
        if (written.size > 0) changes.push({ kind: 'update', row, stored, written });
      }
    }
    return changes.sort((a, b) => ORDER.indexOf(a.kind) - ORDER.indexOf(b.kind));
  }

  /** Records that a change was written, and what the table made of it. Edits made since it was sent stay pending. */
  accept({ kind, row, stored, written }: PendingChange<R>, returned: ReadonlyMap<string, unknown>): void {
    const state = this.#states.get(row) ?? { stored: null, isRemoved: true };
    this.#rows = null;
    if (kind === 'delete') {
      this.#states.delete(row);
      return;
    }
    const now = new Map(Object.entries(row));
    for (const [key, value] of returned) {
      if (isSame(now.get(key), written.has(key) ? written.get(key) : stored.get(key)))
        setField(row, key, copyValue(value));
    }
    this.#states.set(row, { ...state, stored: new Map([...stored, ...returned]) });
  }
}

function copyValue(value: unknown): unknown {
  if (value instanceof Uint8Array) return new Uint8Array(value);
  if (value instanceof Date) return new Date(value);
  return Array.isArray(value) ? value.map(copyValue) : value;
}

function copyOf(row: object): Map<string, unknown> {
  return new Map(Object.entries(row).map(([key, value]) => [key, copyValue(value)]));
}

/** Assignment would take `__proto__` for the prototype. */
function setField(row: object, key: string, value: unknown): void {
  Object.defineProperty(row, key, { value, writable: true, enumerable: true, configurable: true });
}

function isSame(a: unknown, b: unknown): boolean {
  if (typeof a !== 'object' || typeof b !== 'object' || a === null || b === null) return Object.is(a, b);
  if (a instanceof Uint8Array)
    return b instanceof Uint8Array && a.length === b.length && a.every((byte, i) => byte === b[i]);
  if (a instanceof Date) return b instanceof Date && Object.is(a.getTime(), b.getTime());
  const [own, other] = [Object.entries(a), new Map(Object.entries(b))];
  return own.length === other.size && own.every(([key, value]) => isSame(value, other.get(key)));
}
