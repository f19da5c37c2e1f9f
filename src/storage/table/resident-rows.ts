import { randomInt } from 'node:crypto';
import { scramble, valueHasher } from '../../sql/hashing/value-hash.js';
import { highWord, lowWord } from '../../sql/types/numbers/int64-words.js';
import type { Int64, Row, Value } from '../../sql/types/value.js';
import { HashIndex } from '../indexes/hash-index.js';
import { KeyOrder } from '../indexes/key-order.js';
import { type IndexShape, OrderedIndex } from '../indexes/ordered-index.js';
import { invariant } from '../invariant.js';
import { MemoryAccount } from '../memory/memory-account.js';
import { LruList } from '../rows/lru-list.js';
import { RowLayout } from '../rows/row-layout.js';
import { NONE, RowStore } from '../rows/row-store.js';
import { keyColumnsOf, storedColumnsOf, type TableShape } from './table-shape.js';

const MAX_CHUNK_BYTES = 128 * 1024;
/** Random, so that no set of keys collides on every server. */
const KEY_HASH_SEED = randomInt(2 ** 31);

/** The rows of a table that are in memory, each with its index entries and its place in the LRU order. */
export class ResidentRows {
  readonly rows: RowStore;
  readonly keyOrder: KeyOrder;
  readonly lru: LruList | null;
  /** The primary key's index, if there is one, and then `secondaryIndexes`. */
  indexes: readonly OrderedIndex[] = [];
  secondaryIndexes: readonly OrderedIndex[] = [];
  /** Rows that are uncommitted, or deleted but still being read, are counted too. */
  count = 0;
  /** A table that has no primary key and never overflows finds its rows by slot alone. */
  readonly hash: HashIndex | null;
  private readonly hashValues: (key: readonly Value[]) => number;
  /** The key is one integer of up to 32 bits. No two such keys have the same hash, so a look-up need not read the row. */
  private readonly hasSmallKey: boolean;
  /** The key is one integer of 64 bits. */
  private readonly hasWideKey: boolean;
  private readonly hashMemory: MemoryAccount;
  private readonly keyColumns: readonly number[];

  constructor(
    shape: TableShape,
    private readonly memory: MemoryAccount,
  ) {
    const { eviction, primaryKey } = shape;
    const isTimed = eviction?.yieldsToPressure === true;
    const lruWords = eviction === null ? 0 : isTimed ? 3 : 2;
    const maxChunkBytes = Math.min(MAX_CHUNK_BYTES, (eviction?.maxBytes ?? Number.POSITIVE_INFINITY) / 16);
    this.rows = new RowStore(
      new RowLayout(storedColumnsOf(shape), { lruWords, expires: Boolean(shape.expiry), maxChunkBytes }),
      memory,
    );
    this.lru = eviction === null ? null : new LruList(this.rows, isTimed);
    this.keyColumns = keyColumnsOf(shape);
    const keyParts = this.keyColumns.map((column) => ({ column, descending: false }));
    this.keyOrder = new KeyOrder(this.rows, keyParts);
    const keyTypes = this.keyOrder.columns.map(({ type }) => type);
    this.hasSmallKey = keyTypes.length === 1 && ['int16', 'int32'].includes(this.keyOrder.columns[0].encoding);
    this.hasWideKey = keyTypes.length === 1 && this.keyOrder.columns[0].encoding === 'int64';
    this.hashValues = valueHasher(keyTypes, KEY_HASH_SEED);
    this.hashMemory = new MemoryAccount(memory);
    const isHashed = primaryKey.length > 0 || eviction?.action === 'overflow' || shape.isShared === true;
    this.hash = isHashed ? new HashIndex(this.hashMemory, this.hasSmallKey ? null : this.keyOrder.compareSlot) : null;
    if (primaryKey.length > 0) this.indexes = [this.newIndex({ id: shape.id, columns: keyParts })];
    for (const index of shape.indexes) this.attachIndex(this.newIndex(index));
  }

  get indexBytes(): number {
    let sizeBytes = this.hashMemory.usedBytes;
    for (const { tree } of this.indexes) sizeBytes += tree.usedBytes;
    return sizeBytes;
  }

  /** What LRUMEMSIZE limits: rows, their earlier images, their text and their index entries. */
  get usedBytes(): number {
    return this.rows.usedBytes + this.indexBytes;
  }

  /** An empty index that writes do not yet keep up. */
  newIndex(shape: IndexShape): OrderedIndex {
    return new OrderedIndex(shape, this.keyColumns, this.rows, this.memory);
  }

  attachIndex(index: OrderedIndex): void {
    this.indexes = [...this.indexes, index];
    this.secondaryIndexes = [...this.secondaryIndexes, index];
  }

  /** Frees the index's memory too. */
  detachIndex(index: OrderedIndex): void {
    this.indexes = this.indexes.filter((other) => other !== index);
    this.secondaryIndexes = this.secondaryIndexes.filter((other) => other !== index);
    index.memory.close();
  }

  find(key: readonly Value[]): number {
    if (this.hash === null) return NONE;
    if (this.hasSmallKey && !(typeof key[0] === 'number' && (key[0] | 0) === key[0])) return NONE;
    return this.hash.find(this.hashKey(key), key);
  }

  /**
   * Stores a row whose key is not in memory. It is left out of the LRU order.
   * @retained The slot, until `remove`.
   */
  add(row: Row, state: number): number {
    const slot = this.rows.add(row, state);
    const key = this.keyOrder.keyOfRow(row);
    this.hash?.add(this.hashKey(key), slot);
    if (this.indexes.length > this.secondaryIndexes.length) this.indexes[0].tree.add(slot, key);
    for (const index of this.secondaryIndexes) index.tree.add(slot, index.order.keyOfRow(row));
    this.count++;
    return slot;
  }

  /** @released The slot of a row that has no version of its own, with its cells. */
  remove(slot: number): void {
    this.lru?.remove(slot);
    for (const index of this.indexes)
      invariant(index.remove(slot) || index.isBuilding, 'a row is missing from an index');
    this.hash?.remove(this.hashKey(this.keyOrder.keyOfSlot(slot)), slot);
    this.rows.free(slot);
    this.count--;
  }

  hashKey(key: readonly Value[]): number {
    if (this.hasSmallKey) return scramble((key[0] as number) ^ KEY_HASH_SEED);
    if (!this.hasWideKey) return this.hashValues(key);
    return scramble(scramble(highWord(key[0] as Int64) ^ KEY_HASH_SEED) ^ lowWord(key[0] as Int64));
  }
}
