import { type Int64, toInt64 } from '../../sql/types/value.js';
import { prefixOf } from '../disk/key-codec.js';
import type { LmdbFile } from '../disk/lmdb-file.js';
import { ADD, RAISE, type WriteBatch } from '../disk/write-batch.js';

/** After the table's id comes a 0, which starts no row's key; then one of these, and a number. */
const BUCKET_ROWS = 1;
const IDENTITY = 2;
const NEXT_ROW_ID = 3;
const TABLE_TIME = 4;

/** When the table as a whole was last written and last used, and when it last expired; each 0 for never. */
export interface TableTimes {
  writtenMs: number;
  usedMs: number;
  clearedMs: number;
}

export const TIME_FIELDS = ['writtenMs', 'usedMs', 'clearedMs'] as const;

/** The numbers that a persistent table cannot work out without reading all of its rows. Its commits write them. */
export class TableCounters {
  nextRowId = 1;
  /** How many values each identity column has handed out, by its position. */
  readonly identities = new Map<number, Int64>();
  readonly times: TableTimes = { writtenMs: 0, usedMs: 0, clearedMs: 0 };
  /** Rewritten for each use. */
  private readonly key: Buffer;

  constructor(tableId: number) {
    this.key = Buffer.concat([prefixOf(tableId), Buffer.alloc(4)]);
  }

  /** Reads the counters back, and returns the stored number of rows in each bucket. */
  restore(file: Pick<LmdbFile, 'range'>): Map<number, number> {
    const rowsByBucket = new Map<number, number>();
    for (const { key, value } of file.range(Buffer.from(this.keyOf(0, 0)), Buffer.from(this.keyOf(0xff, 0xffff)))) {
      const [kind, number, count] = [key[5], key[6] * 256 + key[7], toInt64(value.readBigInt64BE(0))];
      if (kind === BUCKET_ROWS) rowsByBucket.set(number, Number(count));
      else if (kind === IDENTITY) this.identities.set(number, count);
      else if (kind === NEXT_ROW_ID) this.nextRowId = Number(count);
      else this.times[TIME_FIELDS[number]] = Number(count);
    }
    return rowsByBucket;
  }

  writeRowCount(batch: WriteBatch, bucket: number, addedRows: number): void {
    batch.count(ADD, this.keyOf(BUCKET_ROWS, bucket), addedRows);
  }

  /** Adds all the counters that only ever rise. */
  writeMarks(batch: WriteBatch): void {
    if (this.nextRowId > 1) batch.count(RAISE, this.keyOf(NEXT_ROW_ID, 0), this.nextRowId);
    for (const [position, used] of this.identities) batch.count(RAISE, this.keyOf(IDENTITY, position), used);
    if (this.times.usedMs === 0) return;
    for (const [number, field] of TIME_FIELDS.entries())
      batch.count(RAISE, this.keyOf(TABLE_TIME, number), this.times[field]);
  }

  private keyOf(kind: number, number: number): Buffer {
    this.key[5] = kind;
    this.key.writeUInt16BE(number, 6);
    return this.key;
  }
}
