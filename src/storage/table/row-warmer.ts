import type { Value } from '../../sql/types/value.js';
import { holdsIntegers } from '../indexes/key-order.js';
import { NONE } from '../rows/row-store.js';
import type { ResidentRows } from './resident-rows.js';

/** More keys than this would push each other out of the processor's nearest cache. */
export const MAX_WARMED_KEYS = 64;
/** A smaller table is in the cache anyway. */
const MIN_ROWS = 20_000;

const hashes = new Int32Array(MAX_WARMED_KEYS);
const slots = new Int32Array(MAX_WARMED_KEYS);

/**
 * Reads the memory that look-ups of some keys are about to need, and changes nothing. One look-up waits for the main
 * memory three or four times in a row. A tight loop over many keys has the processor do that waiting side by side.
 */
export class RowWarmer {
  /** All that was read, which keeps V8 from leaving the reads out. */
  checksum = 0;
  private readonly typeNames: readonly string[];
  private readonly key: Value[];
  private touchRow: ((slot: number) => number) | undefined = undefined;
  private readonly cellsAt: readonly number[];

  /** The key of a list of values is its items at `places`. `columns` are those to be read, or null for a write. */
  constructor(
    private readonly resident: ResidentRows,
    private readonly places: readonly number[],
    private readonly columns: readonly number[] | null,
  ) {
    this.typeNames = resident.keyOrder.columns.map((column) =>
      holdsIntegers(column) ? 'number' : column.type.kind === 'text' || column.type.kind === 'varchar' ? 'string' : '',
    );
    this.key = places.map(() => null);
    this.cellsAt = resident.rows.layout.cellsOf(columns);
  }

  get isWorthwhile(): boolean {
    return this.resident.count >= MIN_ROWS && !this.typeNames.includes('');
  }

  /** The values need not have been checked. Lists after the first `MAX_WARMED_KEYS` are ignored. */
  warm(lists: readonly (readonly unknown[])[]): void {
    const { hash, rows } = this.resident;
    if (hash === null) return;
    const count = this.hashKeys(lists);
    let sum = 0;
    for (let i = 0; i < count; i++) sum ^= hash.touch(hashes[i]);
    let found = 0;
    for (let i = 0; i < count; i++) {
      slots[found] = hash.guess(hashes[i]);
      if (slots[found] !== NONE) found++;
    }
    this.touchRow ??= rows.compile('', `return ${rows.layout.touchSource(this.columns, 'c', 'i')};`, []) as (
      slot: number,
    ) => number;
    for (let i = 0; i < found; i++) sum ^= this.touchRow(slots[i]);
    for (const at of this.cellsAt) for (let i = 0; i < found; i++) sum ^= rows.cells.touch(rows.word(at, slots[i]));
    this.checksum = sum & 0xff;
  }

  private hashKeys(lists: readonly (readonly unknown[])[]): number {
    const { key, places, typeNames } = this;
    let count = 0;
    for (let i = 0; i < lists.length && i < MAX_WARMED_KEYS; i++) {
      let isValid = true;
      for (let part = 0; part < key.length; part++) {
        const value = lists[i][places[part]];
        isValid &&= typeNames[part] === 'number' ? Number.isSafeInteger(value) : typeof value === 'string';
        key[part] = value as Value;
      }
      if (isValid) hashes[count++] = this.resident.hashKey(key);
    }
    key.fill(null);
    return count;
  }
}
