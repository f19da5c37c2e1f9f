import type { Row } from '../../../sql/types/value.js';
import { readRow } from '../../../storage/disk/row-codec.js';
import { HEADER, HEADER_BYTES } from '../../queue/event-block.js';
import type { EventShape } from '../../queue/event-shape.js';
import { changeRows } from '../change-rows.js';
import { ChangeList } from './change-list.js';
import type { QueueNews, Sight } from './messages.js';
import type { StampedChange } from './packed-changes.js';

const CHANGES_PER_PART = 16_384;

/** The reader's copy of the end of a table's history: all that is not in files yet, and perhaps some that is. */
export class QueuedChanges {
  private readonly shapes: EventShape[] = [];
  /** Newest first, and with no gap between them. */
  private parts: { readonly list: ChangeList; endEvent: number }[] = [];

  learn({ headEvent, blocks, shapes }: QueueNews): void {
    this.shapes.push(...shapes);
    this.parts = this.parts.filter(({ endEvent }) => endEvent > headEvent);
    for (const { bytes, firstEvent, eventCount } of blocks) {
      const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
      if ((this.parts[0]?.list.length ?? CHANGES_PER_PART) >= CHANGES_PER_PART) {
        // The table's key never changes, so any shape will do.
        this.parts.unshift({ list: new ChangeList(this.shapes[0]), endEvent: 0 });
      }
      this.decode(buffer, this.parts[0].list);
      this.parts[0].endEvent = firstEvent + eventCount;
    }
  }

  newest(key: string, sees: Sight): StampedChange | undefined {
    for (const { list } of this.parts) {
      const change = list.newest(key, sees);
      if (change !== undefined) return change;
    }
    return undefined;
  }

  newestFirst(sees: Sight): StampedChange[] {
    return this.parts.flatMap(({ list }) => list.newestFirst(sees));
  }

  private decode(bytes: Buffer, list: ChangeList): void {
    for (let start = 0, end = 0; start < bytes.length; start = end) {
      end = start + bytes.readInt32BE(start + HEADER.eventBytes);
      const shape = this.shapes[bytes.readInt32BE(start + HEADER.shapeId)];
      const first = start + HEADER_BYTES;
      const middle = first + bytes.readInt32BE(start + HEADER.beforeBytes);
      const rowIn = (from: number, to: number): Row | null =>
        from === to ? null : readRow(bytes.subarray(from, to), shape.columns).row;
      const place = { stamp: bytes.readDoubleBE(first), ordinal: bytes.readInt32BE(start + HEADER.ordinal) };
      for (const row of changeRows(shape, rowIn(first, middle), rowIn(middle, end), place)) list.add(row);
    }
  }
}
