import { type Externalizer, type ExternalValue, externalizerFor } from '../../sql/types/external-value.js';
import { UTC_CONTEXT } from '../../sql/types/utc-context.js';
import { wordAt } from '../../storage/disk/byte-writer.js';
import { doubleAt, type RowCodec, rowCodec } from '../../storage/disk/row-codec.js';
import type { ChangeEvent, ListenerRow } from '../async-event-listener.js';
import { HEADER, HEADER_BYTES } from '../queue/event-block.js';
import type { EventShape } from '../queue/event-shape.js';
import { rowMaker } from './row-maker.js';

type ExternalRow = readonly ExternalValue[];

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
      for (let start = 0; start < bytes.length; start += wordAt(bytes, start + HEADER.eventBytes)) {
        const reader = this.readers.get(wordAt(bytes, start + HEADER.shapeId));
        if (reader === undefined) throw new Error('an event came before its shape');
        events.push(reader.event(bytes, start, events.length < seenCount));
      }
    }
    return events;
  }
}

class ShapeReader {
  private readonly names: readonly string[];
  private readonly codec: RowCodec;
  /** For the columns whose values a listener sees in another form. */
  private readonly externalizers: readonly { readonly column: number; readonly externalize: Externalizer }[];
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
    this.codec = rowCodec(shape.columns);
    this.externalizers = shape.columns.flatMap(({ type }, column) => {
      const externalize = externalizerFor(type);
      return externalize === null ? [] : [{ column, externalize }];
    });
    this.makeRow = rowMaker(this.names);
    this.makeKey = shape.keyColumns.length > 0 ? rowMaker(this.names, shape.keyColumns) : (): null => null;
  }

  event(bytes: Buffer, start: number, possibleDuplicate: boolean): ChangeEvent {
    const beforeStart = start + HEADER_BYTES;
    const afterStart = beforeStart + wordAt(bytes, start + HEADER.beforeBytes);
    const before = this.row(bytes, beforeStart, afterStart);
    const after = this.row(bytes, afterStart, start + wordAt(bytes, start + HEADER.eventBytes));
    const latest = (after ?? before) as ExternalRow;
    const ordinal = wordAt(bytes, start + HEADER.ordinal);
    const stamp = doubleAt(bytes, beforeStart);
    if (stamp !== this.stamp) {
      this.stamp = stamp;
      this.idPrefix = `${stamp}-`;
    }
    const event = {
      type: before === null ? 'AFTER_INSERT' : after === null ? 'AFTER_DELETE' : 'AFTER_UPDATE',
      schema: this.shape.schema,
      table: this.shape.name,
      primaryKey: this.makeKey(latest),
      oldRow: before && this.makeRow(before),
      newRow: after && this.makeRow(after),
      modifiedColumns:
        before && after ? this.names.filter((_, column) => !sameValue(before[column], after[column])) : [],
      id: this.idPrefix + ordinal,
      possibleDuplicate,
    } as ChangeEvent;
    return this.describes ? Object.assign(event, { shape: this.shape, stamp, ordinal }) : event;
  }

  private row(bytes: Buffer, start: number, end: number): ExternalRow | null {
    if (start === end) return null;
    const row = this.codec.read(bytes, start);
    for (const { column, externalize } of this.externalizers) {
      if (row[column] !== null) row[column] = externalize(row[column], UTC_CONTEXT);
    }
    return row as ExternalValue[];
  }
}

function sameValue(a: ExternalValue, b: ExternalValue): boolean {
  return a instanceof Uint8Array && b instanceof Uint8Array ? Buffer.compare(a, b) === 0 : Object.is(a, b);
}
