import type { Value } from '../../../sql/types/value.js';
import type { ExecutionContext } from '../../execution/execution-context.js';
import { ABSENT, KeyTable } from './key-table.js';
import { MAX_ARRAY_LENGTH, Reservation, sizeOf, tooManyEntries } from './reservation.js';

const NUMBER_BYTES = 8;

/** Rows of one width, end to end in one array. Generated code pushes a row's values and then calls `added`. */
export class FlatRows {
  count = 0;
  readonly values: Value[] = [];
  /** The running totals of groups. Kept apart, so that V8 stores them as bare doubles. */
  readonly numbers: number[] = [];
  readonly memory: Reservation;
  private valueCount = 0;
  private numberCount = 0;

  constructor(context: ExecutionContext) {
    this.memory = new Reservation(context);
  }

  added(): void {
    const { values, numbers } = this;
    if (Math.max(values.length, numbers.length, ++this.count) > MAX_ARRAY_LENGTH)
      throw tooManyEntries(MAX_ARRAY_LENGTH);
    let sizeBytes = (numbers.length - this.numberCount) * NUMBER_BYTES;
    for (let at = this.valueCount; at < values.length; at++) sizeBytes += sizeOf(values[at]);
    this.valueCount = values.length;
    this.numberCount = numbers.length;
    this.memory.add(sizeBytes);
  }

  close(): void {
    this.memory.close();
  }
}

/** The build side of a hash join. The rows of a key are chained in their order of arrival. */
export class HashedRows extends FlatRows {
  readonly keys: KeyTable;
  /** By row: the next one with the same key, or ABSENT. */
  readonly next: number[] = [];
  /** By key: its first row. */
  readonly first: number[] = [];
  private readonly last: number[] = [];

  constructor(context: ExecutionContext, keyWidth: number) {
    super(context);
    this.keys = new KeyTable(this.memory, keyWidth);
  }

  /** In place of `added`. With ABSENT for the key's number, the row is kept but never found. */
  addedUnder(key: number): void {
    const row = this.count;
    this.added();
    this.memory.add(3 * NUMBER_BYTES);
    this.next.push(ABSENT);
    if (key === ABSENT) return;
    if (key === this.first.length) this.first.push(row);
    else this.next[this.last[key]] = row;
    this.last[key] = row;
  }
}
