import type { Row } from '../../sql/types/value.js';
import type { OrderedIndex } from '../indexes/ordered-index.js';
import { MemoryAccount } from '../memory/memory-account.js';
import { ResidentRows } from '../table/resident-rows.js';
import { TableCounters } from '../table/table-counters.js';
import type { TableShape } from '../table/table-shape.js';
import { checksum } from './checksum.js';
import { transientKey } from './key-codec.js';
import type { Entry } from './lmdb-file.js';
import { readRow } from './row-codec.js';

/** The entries of an index less those that the rows call for, counted and summed by checksum. Both must end at 0. */
interface IndexBalance {
  readonly index: OrderedIndex;
  count: number;
  sum: number;
}

function addEntry(balance: IndexBalance, key: Buffer, value: Buffer, sign: 1 | -1): void {
  balance.count += sign;
  balance.sum = (balance.sum + sign * checksum(value, 0, value.length, checksum(key, 0, key.length))) | 0;
}

/** Checks that a persistent table's rows, index entries and counters agree, in one pass and in constant memory. */
export class TableCheck {
  rowCount = 0;
  /** It stays empty, and only gives the stored columns and the orders of keys. */
  private readonly resident: ResidentRows;
  private readonly balances: ReadonlyMap<number, IndexBalance>;
  private readonly counterEntries: Entry[] = [];
  private readonly rowsByBucket = new Map<number, number>();
  private highestRowId = 0;
  private problem: string | null = null;

  constructor(private readonly shape: TableShape) {
    this.resident = new ResidentRows(shape, new MemoryAccount());
    const stored = shape.eviction?.action === 'overflow' ? this.resident.secondaryIndexes : [];
    this.balances = new Map(stored.map((index) => [index.id, { index, count: 0, sum: 0 }]));
  }

  /** The table's, and those of its indexes that are on disk. */
  get ids(): number[] {
    return [this.shape.id, ...this.balances.keys()];
  }

  /** Takes each entry under one of `ids`, in any order. */
  add(key: Buffer, value: Buffer): void {
    const balance = this.balances.get(key.readUInt32BE(0));
    if (balance !== undefined) addEntry(balance, key, value, 1);
    else if (key[4] === 0) this.counterEntries.push({ key: Buffer.from(key), value: Buffer.from(value) });
    else this.addRow(key, value);
  }

  /** What is wrong, if anything. */
  finish(): string | null {
    if (this.problem !== null) return this.problem;
    for (const { count, sum } of this.balances.values()) {
      if (count !== 0) return `an index has ${this.rowCount + count} entries for ${this.rowCount} rows`;
      if (sum !== 0) return 'the entries of an index do not match the rows';
    }
    const counters = new TableCounters(this.shape.id);
    const counted = counters.restore({ range: () => this.counterEntries });
    for (const bucket of new Set([...counted.keys(), ...this.rowsByBucket.keys()])) {
      const [said, found] = [counted.get(bucket) ?? 0, this.rowsByBucket.get(bucket) ?? 0];
      if (said !== found) return `bucket ${bucket} has ${found} rows, and its counter says ${said}`;
    }
    return this.highestRowId < counters.nextRowId ? null : 'a row has an id that has not been handed out';
  }

  private addRow(key: Buffer, value: Buffer): void {
    const { shape } = this;
    const { rows, keyOrder } = this.resident;
    let row: Row;
    try {
      ({ row } = readRow(value, rows.layout.columns));
    } catch {
      this.problem ??= 'a row does not fit the columns';
      return;
    }
    if (!key.equals(transientKey(shape.id, keyOrder, keyOrder.keyOfRow(row))))
      this.problem ??= 'a row is under the wrong key';
    for (const [id, balance] of this.balances) {
      const { order } = balance.index;
      addEntry(balance, transientKey(id, order, order.keyOfRow(row)), key, -1);
    }
    const bucket = shape.bucketCount > 0 ? (row.at(-1) as number) : 0;
    this.rowsByBucket.set(bucket, (this.rowsByBucket.get(bucket) ?? 0) + 1);
    if (shape.primaryKey.length === 0)
      this.highestRowId = Math.max(this.highestRowId, Number(row[shape.columns.length]));
    this.rowCount++;
  }
}
