import { type EventBlock, skipEvents } from './event-block.js';
import type { EventShape } from './event-shape.js';

const SEGMENT_BYTES = 64 * 1024;

interface Segment {
  bytes: Uint8Array;
  usedBytes: number;
  readonly firstEvent: number;
  eventCount: number;
  readonly shapes: Set<EventShape>;
}

/**
 * Encoded events in arrival order, numbered from 0. They share segments of off-heap memory, so the heap
 * holds nothing for each event or commit. Reading leaves events in place; only `release` removes them.
 */
export class ChangeQueue {
  /** The number of the oldest event that has not been released. */
  headEvent = 0;
  /** The number that the next event will get. */
  endEvent = 0;
  /** Bytes ever released. */
  releasedBytes = 0;
  /** The size of the events that have not been released. */
  sizeBytes = 0;
  private readonly segments: Segment[] = [];
  private headOffset = 0;

  get eventCount(): number {
    return this.endEvent - this.headEvent;
  }

  /** Takes ownership of the block's bytes. */
  append({ bytes, eventCount, shapes }: EventBlock): void {
    let tail = this.segments.at(-1);
    if (tail !== undefined && tail.usedBytes + bytes.length <= tail.bytes.length) {
      tail.bytes.set(bytes, tail.usedBytes);
    } else {
      tail = this.openSegment(bytes);
    }
    tail.usedBytes += bytes.length;
    tail.eventCount += eventCount;
    for (const shape of shapes) tail.shapes.add(shape);
    this.endEvent += eventCount;
    this.sizeBytes += bytes.length;
  }

  /** A copy of one or more events, beginning with `fromEvent`, which must be in the queue. */
  read(fromEvent: number): EventBlock {
    const segment = this.segmentOf(fromEvent);
    const skipped = fromEvent - segment.firstEvent;
    return {
      bytes: new Uint8Array(segment.bytes.subarray(skipEvents(segment.bytes, 0, skipped), segment.usedBytes)),
      eventCount: segment.eventCount - skipped,
      shapes: [...segment.shapes],
    };
  }

  /** Forgets every event before `endEvent`. */
  release(endEvent: number): void {
    let emptied = 0;
    while (this.headEvent < endEvent) {
      const segment = this.segments[emptied];
      const segmentEnd = segment.firstEvent + segment.eventCount;
      const whole = endEvent >= segmentEnd;
      const offset = whole ? segment.usedBytes : skipEvents(segment.bytes, this.headOffset, endEvent - this.headEvent);
      this.releasedBytes += offset - this.headOffset;
      this.sizeBytes -= offset - this.headOffset;
      this.headEvent = Math.min(endEvent, segmentEnd);
      this.headOffset = offset;
      // A tail with room stays, or a listener that keeps up would cost a segment for each commit.
      const canGrow = emptied === this.segments.length - 1 && segment.usedBytes < segment.bytes.length;
      if (whole && !canGrow) {
        emptied++;
        this.headOffset = 0;
      }
    }
    if (emptied > 0) this.segments.splice(0, emptied);
  }

  private openSegment(firstBytes: Uint8Array): Segment {
    // Trimming keeps the memory that is held close to the bytes that are counted.
    const previous = this.segments.at(-1);
    if (previous !== undefined && previous.usedBytes < previous.bytes.length) {
      previous.bytes = previous.bytes.slice(0, previous.usedBytes);
    }
    let bytes = firstBytes;
    if (firstBytes.length < SEGMENT_BYTES) {
      bytes = new Uint8Array(SEGMENT_BYTES);
      bytes.set(firstBytes);
    }
    const segment = { bytes, usedBytes: 0, firstEvent: this.endEvent, eventCount: 0, shapes: new Set<EventShape>() };
    this.segments.push(segment);
    return segment;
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
