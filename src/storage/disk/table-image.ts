import type { Row, Value } from '../../sql/types/value.js';
import type { KeyOrder } from '../indexes/key-order.js';
import type { Span } from '../indexes/key-range.js';
import type { OrderedIndex } from '../indexes/ordered-index.js';
import type { StoredColumn } from '../rows/column-encoding.js';
import { damagedStore } from './disk-error.js';
import type { DiskStore } from './disk-store.js';
import { boundKey, transientKey, writeKey } from './key-codec.js';
import type { LmdbFile } from './lmdb-file.js';
import { doubleAt, type RowCodec, rowCodec, type StampedRow } from './row-codec.js';
import { forEachWrite, PUT, REMOVE, type WriteBatch } from './write-batch.js';

export interface StoredRow extends StampedRow {
  /** The key of the entry that led to the row. */
  readonly key: Uint8Array;
  readonly sizeBytes: number;
}

const WHOLE_INDEX: Span = { start: { key: [], after: false }, end: { key: [], after: true } };

/**
 * A table's rows in an LMDB file, under their keys. An index entry's value is its row's key. Rows and
 * entries are always written together, so they agree with each other, if not with memory.
 */
export class TableImage {
  private knownCodec: RowCodec | undefined;

  constructor(
    readonly disk: DiskStore,
    /** It is in the store's data file, and not in its overflow file. */
    readonly isPersistent: boolean,
    private readonly id: number,
    private readonly columns: readonly StoredColumn[],
    private readonly keyOrder: KeyOrder,
    /** Its rows can go cold, so it is read while the server runs. */
    private readonly isReadBack: boolean,
  ) {}

  get file(): LmdbFile {
    return this.isPersistent ? this.disk.data : this.disk.overflow;
  }

  /** The stored form of a row's key, valid until the next call. */
  storedKey(key: readonly Value[]): Buffer {
    return transientKey(this.id, this.keyOrder, key);
  }

  read(key: readonly Value[]): StampedRow | undefined {
    const bytes = this.file.get(this.storedKey(key));
    return bytes && { row: this.codec.read(bytes, 0), stamp: doubleAt(bytes, 0) };
  }

  /** The rows after a stored key, or all of them, in the file's order. Finish or abandon it before yielding. */
  *rowsAfter(after: Uint8Array | null): Generator<StoredRow> {
    const low = after === null ? this.bound(null, WHOLE_INDEX, 'start') : Buffer.concat([after, Buffer.of(0)]);
    for (const { key, value } of this.file.range(low, this.bound(null, WHOLE_INDEX, 'end'))) {
      yield this.storedRow(key, value);
    }
  }

  /**
   * The rows of a span of an index, and perhaps some just outside it. They come in index order, except
   * among long keys with the same first bytes. Finish or abandon it before yielding.
   */
  *rowsIn(index: OrderedIndex, span: Span, reverse: boolean): Generator<StoredRow> {
    const entries = this.file.range(this.bound(index, span, 'start'), this.bound(index, span, 'end'), reverse);
    for (const { key, value } of entries) {
      const bytes = index.id === this.id ? value : this.file.get(value);
      if (bytes === undefined) throw damagedStore(this.disk.name, 'an index entry has no row');
      yield this.storedRow(key, bytes);
    }
  }

  /** Adds to `batch` what turns the stored row `before` into `after`. Either may be null. */
  change(
    batch: WriteBatch,
    indexes: readonly OrderedIndex[],
    before: Row | null,
    after: Row | null,
    stamp: number,
  ): void {
    batch.isReadBack ||= this.isReadBack;
    if (before !== null) {
      if (!hasKey(after, before, this.keyOrder)) this.remove(batch, this.id, this.keyOrder, before);
      for (const { id, order } of indexes) if (!hasKey(after, before, order)) this.remove(batch, id, order, before);
    }
    if (after === null) return;
    this.put(batch, after, stamp);
    for (const index of indexes) if (!hasKey(before, after, index.order)) this.addEntry(batch, index, after);
  }

  /** Adds the row alone, with no index entries. */
  put(batch: WriteBatch, row: Row, stamp: number): void {
    batch.begin(PUT);
    writeKey(batch.out, this.id, this.keyOrder, this.keyOrder.keyOfRow(row));
    batch.beginValue();
    this.codec.write(batch.out, row, stamp);
    batch.end();
  }

  /** Adds rows that `put` has written elsewhere, with a new stamp. */
  putAgain(batch: WriteBatch, puts: Uint8Array, stamp: number): void {
    const { out } = batch;
    const start = out.length;
    out.raw(puts);
    forEachWrite(puts, (_kind, _keyAt, _keyEnd, valueAt) => out.view.setFloat64(start + valueAt, stamp));
    batch.hasPuts = true;
    batch.isReadBack ||= this.isReadBack;
  }

  addEntry(batch: WriteBatch, { id, order }: OrderedIndex, row: Row): void {
    batch.begin(PUT);
    writeKey(batch.out, id, order, order.keyOfRow(row));
    batch.beginValue();
    writeKey(batch.out, this.id, this.keyOrder, this.keyOrder.keyOfRow(row));
    batch.end();
  }

  private get codec(): RowCodec {
    this.knownCodec ??= rowCodec(this.columns);
    return this.knownCodec;
  }

  private remove(batch: WriteBatch, id: number, order: KeyOrder, row: Row): void {
    batch.begin(REMOVE);
    writeKey(batch.out, id, order, order.keyOfRow(row));
    batch.beginValue();
    batch.end();
  }

  private bound(index: OrderedIndex | null, span: Span, side: 'start' | 'end'): Buffer {
    return boundKey(index?.id ?? this.id, index?.order ?? this.keyOrder, span[side], side);
  }

  private storedRow(key: Uint8Array, bytes: Buffer): StoredRow {
    return { row: this.codec.read(bytes, 0), stamp: doubleAt(bytes, 0), key, sizeBytes: bytes.length };
  }
}

function hasKey(row: Row | null, other: Row, order: KeyOrder): boolean {
  if (row === null) return false;
  let isIdentical = true;
  for (const { column } of order.parts) isIdentical &&= row[column] === other[column];
  return isIdentical || order.compareKeys(order.keyOfRow(row), order.keyOfRow(other)) === 0;
}
