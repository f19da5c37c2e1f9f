// The sets behind IN. Each answers as SQL does: true, false, or null where a NULL leaves it open.
import { type HashKey, hashKeyFor } from '../../../sql/types/compare.js';
import type { SqlType } from '../../../sql/types/sql-type.js';
import type { Row, Value } from '../../../sql/types/value.js';
import type { ExecutionContext } from '../../execution/execution-context.js';
import { MAX_MAP_ENTRIES, Reservation, sizeOf, sizeOfRow, tooManyEntries } from './reservation.js';

const SET_ENTRY_BYTES = 32;

export class ValueSet {
  private readonly keys = new Set<HashKey>();
  private readonly keyOf: ((value: Value) => HashKey) | null;
  private readonly memory: Reservation;
  private hasNull = false;

  constructor(context: ExecutionContext, type: SqlType, values: readonly Value[] = []) {
    this.keyOf = hashKeyFor(type);
    this.memory = new Reservation(context);
    for (const value of values) this.add(value);
  }

  /** Tells whether the value is new. */
  add(value: Value): boolean {
    if (value === null) {
      this.hasNull = true;
      return false;
    }
    const { keys } = this;
    const { size } = keys;
    if (size === MAX_MAP_ENTRIES) throw tooManyEntries(MAX_MAP_ENTRIES);
    const key = this.keyOf === null ? (value as HashKey) : this.keyOf(value);
    if (keys.add(key).size === size) return false;
    this.memory.add(SET_ENTRY_BYTES + sizeOf(key));
    return true;
  }

  has(value: Value): boolean | null {
    if (value === null) return this.hasNull || this.keys.size > 0 ? null : false;
    if (this.keys.has(this.keyOf === null ? (value as HashKey) : this.keyOf(value))) return true;
    return this.hasNull ? null : false;
  }
}

type KeyRow = (string | null)[];

function mayEqual(a: KeyRow, b: KeyRow): boolean {
  return a.every((key, at) => key === null || b[at] === null || key === b[at]);
}

export class RowSet {
  private readonly texts: ValueSet;
  private readonly complete: KeyRow[] = [];
  private readonly withNulls: KeyRow[] = [];
  private readonly keyOf: readonly ((value: Value) => HashKey)[];
  private readonly memory: Reservation;

  constructor(context: ExecutionContext, types: readonly SqlType[]) {
    this.texts = new ValueSet(context, { kind: 'text' });
    this.keyOf = types.map((type) => hashKeyFor(type) ?? String);
    this.memory = new Reservation(context);
  }

  add(row: Row): void {
    const keys = this.keysOf(row);
    if (!this.texts.add(JSON.stringify(keys))) return;
    this.memory.add(sizeOfRow(keys));
    (keys.includes(null) ? this.withNulls : this.complete).push(keys);
  }

  has(row: Row): boolean | null {
    const keys = this.keysOf(row);
    const isComplete = !keys.includes(null);
    if (isComplete && this.texts.has(JSON.stringify(keys))) return true;
    const isOpen = (other: KeyRow): boolean => mayEqual(keys, other);
    return this.withNulls.some(isOpen) || (!isComplete && this.complete.some(isOpen)) ? null : false;
  }

  private keysOf(row: Row): KeyRow {
    return row.map((value, at) => (value === null ? null : String(this.keyOf[at](value))));
  }
}
