import { type Externalizer, type ExternalValue, externalizerFor } from '../../sql/types/external-value.js';
import { UTC_CONTEXT } from '../../sql/types/utc-context.js';
import { readRow } from '../../storage/disk/row-codec.js';
import type { ChangeEvent, ListenerRow } from '../async-event-listener.js';
import { HEADER, HEADER_BYTES } from '../queue/event-block.js';
import type { EventShape } from '../queue/event-shape.js';
import { rowMaker } from './row-maker.js';

interface ExternalRow {
  readonly values: readonly ExternalValue[];
  readonly stamp: number;
}

/** Makes the objects that a listener sees, from encoded events of the shapes that it has learned. */
export class EventDecoder {
  private readonly readers = new Map<number, ShapeReader>();

  /** With `describes`, each event is a `DescribedEvent`. */
  constructor(private readonly describes: boolean) {}

  learn(shapes: readonly EventShape[]): void {
    for (const shape of shapes) this.readers.set(shape.id, new ShapeReader(shape, this.describes));
  }

  /** Each part holds whole events. The first `seenCount` events are possible duplicates. */
  decode(parts: readonly Uint8Array[], seenCount: number): ChangeEvent[] {
    const events: ChangeEvent[] = [];
    for (const part of parts) {
      const bytes = Buffer.from(part.buffer, part.byteOffset, part.length);
      for (let start = 0; start < bytes.length; start += bytes.readInt32BE(start + HEADER.eventBytes)) {
        const reader = this.readers.get(bytes.readInt32BE(start + HEADER.shapeId));
        if (reader === undefined) throw new Error('an event came before its shape');
        events.push(reader.event(bytes, start, events.length < seenCount));
      }
    }
    return events;
  }
}

class ShapeReader {
  private readonly names: readonly string[];
  private readonly externalizers: readonly (Externalizer | null)[];
  private readonly makeRow: (values: readonly ExternalValue[]) => ListenerRow;
  private readonly makeKey: (values: readonly ExternalValue[]) => ListenerRow | null;
  /** Printing a stamp is slow, and a transaction's events share theirs. */
  private stamp = Number.NaN;
  private idPrefix = '';

  constructor(
    private readonly shape: EventShape,
    private readonly describes: boolean,
  ) {
    this.names = shape.columns.map(({ name }) => name);
    this.externalizers = shape.columns.map(({ type }) => externalizerFor(type));
    this.makeRow = rowMaker(this.names);
    this.makeKey = shape.keyColumns.length > 0 ? rowMaker(this.names, shape.keyColumns) : (): null => null;
  }

  event(bytes: Buffer, start: number, possibleDuplicate: boolean): ChangeEvent {
    const beforeStart = start + HEADER_BYTES;
    const afterStart = beforeStart + bytes.readInt32BE(start + HEADER.beforeBytes);
    const before = this.row(bytes, beforeStart, afterStart);
    const after = this.row(bytes, afterStart, start + bytes.readInt32BE(start + HEADER.eventBytes));
    const latest = (after ?? before) as ExternalRow;
    const ordinal = bytes.readInt32BE(start + HEADER.ordinal);
    if (latest.stamp !== this.stamp) {
      this.stamp = latest.stamp;
      this.idPrefix = `${latest.stamp}-`;
    }
    const event = {
      type: before === null ? 'AFTER_INSERT' : after === null ? 'AFTER_DELETE' : 'AFTER_UPDATE',
      schema: this.shape.schema,
      table: this.shape.name,
      primaryKey: this.makeKey(latest.values),
      oldRow: before && this.makeRow(before.values),
      newRow: after && this.makeRow(after.values),
      modifiedColumns:
        before && after
          ? this.names.filter((_, column) => !sameValue(before.values[column], after.values[column]))
          : [],
      id: this.idPrefix + ordinal,
      possibleDuplicate,
    } as ChangeEvent;
    return this.describes ? Object.assign(event, { shape: this.shape, stamp: latest.stamp, ordinal }) : event;
  }

  private row(bytes: Buffer, start: number, end: number): ExternalRow | null {
    if (start === end) return null;
    const { row, stamp } = readRow(bytes, this.shape.columns, start);
    for (let column = 0; column < row.length; column++) {
      const externalize = this.externalizers[column];
      if (externalize !== null && row[column] !== null) row[column] = externalize(row[column], UTC_CONTEXT);
    }
    return { values: row as ExternalValue[], stamp };
  }
}

function sameValue(a: ExternalValue, b: ExternalValue): boolean {
  return a instanceof Uint8Array && b instanceof Uint8Array ? Buffer.compare(a, b) === 0 : Object.is(a, b);
}
