import { SqlError } from '../../../sql/sql-error.js';
import type { Value } from '../../../sql/types/value.js';
import type { ExecutionContext } from '../../execution/execution-context.js';

/** Memory is reserved in steps, and the first is free, so that small queries never touch the budget. */
const STEP_BYTES = 32 * 1024;
const REFERENCE_BYTES = 8;
const OBJECT_BYTES = 48;

/** A JavaScript Map or Set holds no more. */
export const MAX_MAP_ENTRIES = 2 ** 24 - 1;
/** V8 ends the process when an array outgrows 2^27 elements, and arrays grow by half at a time. */
export const MAX_ARRAY_LENGTH = 80_000_000;

export function tooManyEntries(limit: number): SqlError {
  return new SqlError('53200', `out of memory: a step of this query needs to hold more than ${limit} values`, {
    hint: 'Filter or group the rows earlier, or add an index that gives the join or the order.',
  });
}

/** Roughly what a value takes on the heap when an array holds it. */
export function sizeOf(value: Value): number {
  if (typeof value === 'number') return (value | 0) === value ? REFERENCE_BYTES : 3 * REFERENCE_BYTES;
  if (typeof value === 'string') return 4 * REFERENCE_BYTES + 2 * value.length;
  if (value === null || typeof value === 'boolean') return REFERENCE_BYTES;
  if (value instanceof Uint8Array) return 4 * OBJECT_BYTES + value.length;
  return Array.isArray(value) ? sizeOfRow(value) : 2 * OBJECT_BYTES;
}

export function sizeOfRow(row: readonly Value[]): number {
  let sizeBytes = OBJECT_BYTES + REFERENCE_BYTES;
  for (let at = 0; at < row.length; at++) sizeBytes += sizeOf(row[at]);
  return sizeBytes;
}

/** The working memory of one sort, hash table or list of rows. */
export class Reservation {
  private reservedBytes = 0;
  private spareBytes = STEP_BYTES;

  constructor(private readonly context: ExecutionContext) {}

  /** Throws 53200 past the budget. */
  add(sizeBytes: number): void {
    this.spareBytes -= sizeBytes;
    if (this.spareBytes >= 0) return;
    const moreBytes = STEP_BYTES - this.spareBytes;
    this.context.reserve(moreBytes);
    this.reservedBytes += moreBytes;
    this.spareBytes = STEP_BYTES;
  }

  /** A longer copy of words that are counted here. */
  grown(words: Int32Array, length: number): Int32Array {
    this.add((length - words.length) * words.BYTES_PER_ELEMENT);
    const longer = new Int32Array(length);
    longer.set(words);
    return longer;
  }

  /** Releases everything. It may be used again afterwards. */
  close(): void {
    if (this.reservedBytes > 0) this.context.release(this.reservedBytes);
    this.reservedBytes = 0;
    this.spareBytes = STEP_BYTES;
  }
}
