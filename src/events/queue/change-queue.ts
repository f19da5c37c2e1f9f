import { WriteBatch } from '../../storage/disk/write-batch.js';
import { BLOCK_BYTES, type EventBlock, skipEvents } from './event-block.js';
import type { QueueFile } from './queue-file.js';

/** A run of events that is in memory, on disk, or both. */
export interface Extent {
  /** It may have room to spare after `sizeBytes`. */
  bytes: Uint8Array | null;
  /** Of its first event in the queue's file. */
  position: number | null;
  sizeBytes: number;
  eventCount: number;
}

interface Segment extends Extent {
  readonly firstEvent: number;
}

/**
 * Encoded events in arrival order, numbered from 0. They share segments of off-heap memory, so the heap holds
 * nothing for each event or commit. Past the memory limit the newest segments go to disk, since they are needed
 * last. Reading leaves events in place; only `release` removes them.
 */
export class ChangeQueue {
  /** The number of the oldest event that has not been released. */
  headEvent = 0;
  /** The number that the next event will get. */
  endEvent = 0;
  /** Of segments, and of the extents that have been staged. */
  memoryBytes = 0;
  private segmentBytes = 0;
  private readonly segments: Segment[] = [];
  /** The segments that are in memory, oldest first. */
  private readonly resident: Segment[] = [];

  constructor(
    private readonly file: QueueFile,
    private readonly maxMemoryBytes: () => number,
  ) {}

  get eventCount(): number {
    return this.endEvent - this.headEvent;
  }

  /** Some events are not in memory. */
  get hasOverflowed(): boolean {
    return this.resident.length < this.segments.length;
  }

  /** The size of the events that have not been released, taking those of the first segment to be of one size. */
  get sizeBytes(): number {
    const [first] = this.segments;
    if (first === undefined) return 0;
    return this.segmentBytes - Math.round((first.sizeBytes * (this.headEvent - first.firstEvent)) / first.eventCount);
  }

  /**
   * Finds room for a block, which must then be given to `append` or `unstage`. It takes ownership of the bytes.
   * `position` is where a persistent queue has it. Throws if it must overflow and the disk store refuses.
   */
  stage({ bytes, eventCount }: EventBlock, position: number | null): Extent {
    const extent: Extent = { bytes, position, sizeBytes: bytes.length, eventCount };
    const limitBytes = this.maxMemoryBytes() - bytes.length;
    // Small commits are not worth a write each, so a whole segment makes way for many of them.
    if (this.memoryBytes > limitBytes && bytes.length < BLOCK_BYTES / 2) {
      while (this.resident.length > 0 && this.memoryBytes > limitBytes - BLOCK_BYTES) {
        const newest = this.resident[this.resident.length - 1];
        this.moveToDisk(newest);
        this.resident.pop();
        this.memoryBytes -= newest.sizeBytes;
      }
    }
    if (this.memoryBytes > limitBytes) this.moveToDisk(extent);
    else this.memoryBytes += bytes.length;
    return extent;
  }

  unstage(extents: readonly Extent[]): void {
    this.forget(extents);
  }

  /** Takes a staged extent, or one that is only on disk. */
  append(extent: Extent): void {
    const { bytes, sizeBytes, eventCount } = extent;
    const tail = this.segments.at(-1);
    if (tail !== undefined && canJoin(tail, extent)) {
      if (bytes !== null) tail.bytes?.set(bytes, tail.sizeBytes);
      tail.sizeBytes += sizeBytes;
      tail.eventCount += eventCount;
    } else {
      this.openSegment(extent);
    }
    this.endEvent += eventCount;
    this.segmentBytes += sizeBytes;
  }

  /**
   * One or more events, beginning with `fromEvent`, which must be in the queue. The bytes may be the queue's own.
   * Null if they have left memory and are still on their way to the disk. Throws if the disk store is damaged.
   */
  read(fromEvent: number): EventBlock | null {
    const { bytes, position, sizeBytes, firstEvent, eventCount: segmentCount } = this.segmentOf(fromEvent);
    const skipped = fromEvent - firstEvent;
    if (bytes !== null) {
      return { bytes: bytes.subarray(skipEvents(bytes, 0, skipped), sizeBytes), eventCount: segmentCount - skipped };
    }
    const from = (position as number) + skipped;
    const loaded = new Uint8Array(sizeBytes);
    let length = 0;
    let eventCount = 0;
    for (const block of this.file.blocks(from, (position as number) + segmentCount)) {
      if (block.position !== from + eventCount) break;
      loaded.set(block.bytes, length);
      length += block.bytes.length;
      eventCount += block.eventCount;
    }
    if (eventCount > 0) return { bytes: loaded.subarray(0, length), eventCount };
    this.file.disk.log.hurry();
    return null;
  }

  /** In a persistent queue, the position after the events before `endEvent`. The last of them must be in the queue. */
  positionAfter(endEvent: number): number {
    const { position, firstEvent } = this.segmentOf(endEvent - 1);
    return (position as number) + endEvent - firstEvent;
  }

  /** Forgets every event before `endEvent`. */
  release(endEvent: number): void {
    this.headEvent = Math.max(this.headEvent, endEvent);
    let count = 0;
    for (const { firstEvent, eventCount, bytes, sizeBytes } of this.segments) {
      // A tail with room stays, or a listener that keeps up would cost a segment for each commit.
      const canGrow = count === this.segments.length - 1 && bytes !== null && sizeBytes < bytes.length;
      if (firstEvent + eventCount > this.headEvent || canGrow) break;
      count++;
    }
    if (count === 0) return;
    const emptied = this.segments.splice(0, count);
    this.resident.splice(0, emptied.filter(({ bytes }) => bytes !== null).length);
    for (const { sizeBytes } of emptied) this.segmentBytes -= sizeBytes;
    this.forget(emptied);
  }

  private moveToDisk(extent: Extent): void {
    if (extent.position === null) {
      const batch = new WriteBatch();
      const bytes = (extent.bytes as Uint8Array).subarray(0, extent.sizeBytes);
      const position = this.file.putBlock(batch, { bytes, eventCount: extent.eventCount });
      this.file.disk.writeOverflow(batch);
      extent.position = position;
    }
    extent.bytes = null;
  }

  /** A persistent queue's blocks are removed with its acknowledgements instead. */
  private forget(extents: readonly Extent[]): void {
    for (const { bytes, sizeBytes } of extents) if (bytes !== null) this.memoryBytes -= sizeBytes;
    if (this.file.isPersistent || extents.every(({ position }) => position === null)) return;
    try {
      const batch = new WriteBatch();
      for (const { position, eventCount } of extents) {
        if (position !== null) this.file.removeBlocks(batch, position, position + eventCount, eventCount);
      }
      this.file.disk.writeOverflow(batch);
    } catch {
      // Blocks that a failing disk keeps are never read again, and go with the overflow file at the next stop.
    }
  }

  private openSegment(extent: Extent): void {
    // Trimming keeps the memory that is held close to the bytes that are counted.
    const previous = this.segments.at(-1);
    if (previous?.bytes && previous.sizeBytes < previous.bytes.length) {
      previous.bytes = previous.bytes.slice(0, previous.sizeBytes);
    }
    const segment = { ...extent, firstEvent: this.endEvent };
    if (extent.bytes !== null && extent.sizeBytes < BLOCK_BYTES / 2) {
      segment.bytes = new Uint8Array(BLOCK_BYTES);
      segment.bytes.set(extent.bytes);
    }
    this.segments.push(segment);
    if (segment.bytes !== null) this.resident.push(segment);
  }

  private segmentOf(event: number): Segment {
    let low = 0;
    let high = this.segments.length - 1;
    while (low < high) {
      const middle = (low + high + 1) >>> 1;
      if (this.segments[middle].firstEvent <= event) low = middle;
      else high = middle - 1;
    }
    return this.segments[low];
  }
}

/** Whether `next` is held as `tail` is, comes right after it on disk, and fits. */
function canJoin(tail: Extent, next: Extent): boolean {
  return (
    (tail.bytes === null) === (next.bytes === null) &&
    next.position === (tail.position === null ? null : tail.position + tail.eventCount) &&
    tail.sizeBytes + next.sizeBytes <= (tail.bytes?.length ?? BLOCK_BYTES)
  );
}
