import type { Value } from '../../../sql/types/value.js';
import type { ExecutionContext } from '../../execution/execution-context.js';
import { ABSENT, KeyTable, NO_WORDS } from './key-table.js';
import { MAX_ARRAY_LENGTH, Reservation, sizeOf, tooManyEntries } from './reservation.js';

const NUMBER_BYTES = 8;
const MIN_LINKS = 16;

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
  /** Until a key has a second row, a row's number is its key's, and the chains are not made. */
  isUnique = true;
  /** By row: the next one with the same key, or ABSENT. */
  next = NO_WORDS;
  /** By key: its first row, and its last. */
  first = NO_WORDS;
  private last = NO_WORDS;
  private keyCount = 0;

  constructor(context: ExecutionContext, keyWidth: number) {
    super(context);
    this.keys = new KeyTable(this.memory, keyWidth);
  }

  /** In place of `added`. With ABSENT for the key's number, the row is kept but never found. */
  addedUnder(key: number): void {
    const row = this.count;
    this.added();
    if (this.isUnique) {
      if (key === row) return;
      this.isUnique = false;
      for (let earlier = 0; earlier < row; earlier++) this.link(earlier, earlier);
    }
    this.link(row, key);
  }

  private link(row: number, key: number): void {
    const { memory } = this;
    if (row === this.next.length) this.next = memory.grown(this.next, Math.max(MIN_LINKS, 2 * row));
    this.next[row] = ABSENT;
    if (key === ABSENT) return;
    if (key === this.first.length) {
      this.first = memory.grown(this.first, Math.max(MIN_LINKS, 2 * key));
      this.last = memory.grown(this.last, this.first.length);
    }
    if (key === this.keyCount) this.first[this.keyCount++] = row;
    else this.next[this.last[key]] = row;
    this.last[key] = row;
  }
}
