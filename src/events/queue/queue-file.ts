import type { DiskStore } from '../../storage/disk/disk-store.js';
import type { LmdbFile } from '../../storage/disk/lmdb-file.js';
import { PUT, RAISE, type WriteBatch } from '../../storage/disk/write-batch.js';
import { type EventBlock, skipEvents } from './event-block.js';
import type { EventShape } from './event-shape.js';

/** The byte after the listener's id in a key. */
const ACKNOWLEDGED = 0x61;
const EVENTS = 0x65;
const OFFERED = 0x6f;
const SHAPE = 0x73;

const COUNT_BYTES = 4;
export const LAST_POSITION = Number.MAX_SAFE_INTEGER;

export interface StoredBlock extends EventBlock {
  readonly position: number;
}

/**
 * One queue's records in a disk store: in the data file if the queue is persistent, or else in the overflow file.
 * Each stored event has a position. Positions rise, with gaps where a commit failed. A block's key is the position
 * after its last event, so the blocks that lie wholly before a position are the keys up to it.
 */
export class QueueFile {
  /** The position that the next block will get. */
  nextPosition = 0;

  constructor(
    readonly disk: DiskStore,
    readonly id: number,
    readonly isPersistent: boolean,
  ) {}

  /** Every event before this position has been acknowledged. */
  get acknowledged(): number {
    return this.file.counter(this.key(ACKNOWLEDGED));
  }

  /** Every event before this position may have reached the listener. */
  get offered(): number {
    return this.file.counter(this.key(OFFERED));
  }

  putAcknowledged(batch: WriteBatch, position: number): void {
    batch.count(RAISE, this.key(ACKNOWLEDGED), position);
  }

  putOffered(batch: WriteBatch, position: number): void {
    const value = Buffer.allocUnsafe(8);
    value.writeBigInt64BE(BigInt(position));
    batch.set(this.key(OFFERED), value);
  }

  /** Returns the position of the block's first event. */
  putBlock(batch: WriteBatch, { bytes, eventCount }: EventBlock): number {
    const position = this.nextPosition;
    this.nextPosition += eventCount;
    batch.begin(PUT);
    batch.out.raw(this.blockKey(this.nextPosition));
    batch.beginValue();
    batch.out.int32(eventCount);
    batch.out.raw(bytes);
    batch.end();
    return position;
  }

  putShape(batch: WriteBatch, shape: EventShape): void {
    batch.set(this.shapeKey(shape.id), Buffer.from(JSON.stringify(shape)));
  }

  shapes(): EventShape[] {
    return Array.from(this.file.range(this.shapeKey(0), this.shapeKey(2 ** 32 - 1)), ({ value }) =>
      JSON.parse(value.toString('utf8', 0, value.length)),
    );
  }

  /** The stored events from `from` on, in blocks that end by `end`. A block's bytes last until the next is read. */
  *blocks(from: number, end: number): Generator<StoredBlock> {
    for (const { key, value } of this.file.range(this.blockKey(from + 1), this.blockKey(end))) {
      const blockEnd = Number(Buffer.from(key).readBigUInt64BE(5));
      const storedCount = value.readInt32BE(0);
      const eventCount = Math.min(storedCount, blockEnd - from);
      const bytes = value.subarray(skipEvents(value, COUNT_BYTES, storedCount - eventCount), value.length);
      yield { bytes, eventCount, position: blockEnd - eventCount };
    }
  }

  /** Adds the removal of up to `maxBlocks` blocks that end after `from` and by `end`, and returns their number. */
  removeBlocks(batch: WriteBatch, from: number, end: number, maxBlocks: number): number {
    let count = 0;
    if (end <= from) return count;
    for (const key of this.file.keys(this.blockKey(from + 1), this.blockKey(end))) {
      batch.set(key, null);
      if (++count === maxBlocks) break;
    }
    return count;
  }

  private get file(): LmdbFile {
    return this.isPersistent ? this.disk.data : this.disk.overflow;
  }

  private key(kind: number, restBytes = 0): Buffer {
    const key = Buffer.allocUnsafe(5 + restBytes);
    key.writeUInt32BE(this.id);
    key[4] = kind;
    return key;
  }

  private blockKey(position: number): Buffer {
    const key = this.key(EVENTS, 8);
    key.writeUInt32BE(Math.floor(position / 2 ** 32), 5);
    key.writeUInt32BE(position % 2 ** 32, 9);
    return key;
  }

  private shapeKey(id: number): Buffer {
    const key = this.key(SHAPE, 4);
    key.writeUInt32BE(id, 5);
    return key;
  }
}
