import type { TableDefinition } from '../../engine/catalog/definitions.js';
import type { Change, ChangeRecord } from '../../engine/transactions/change-record.js';
import { ByteWriter } from '../../storage/disk/byte-writer.js';
import { type RowCodec, rowCodec } from '../../storage/disk/row-codec.js';
import { BLOCK_BYTES, type EventBlock, HEADER, HEADER_BYTES } from './event-block.js';
import type { EventShape, ShapeTable } from './event-shape.js';

const SCRATCH_BYTES = 2 * BLOCK_BYTES;

let scratch = new ByteWriter(SCRATCH_BYTES);

/** The events that a record gives one listener, a block at a time. Only one call may be under way. */
export function* encodeChanges(
  record: Pick<ChangeRecord, 'changes' | 'stamp'>,
  listenerName: string,
  shapes: ShapeTable,
): Generator<EventBlock> {
  let eventCount = 0;
  let table: TableDefinition | undefined;
  let shape: EventShape | undefined;
  let codec: RowCodec | undefined;
  let ordinal = -1;
  scratch.length = 0;
  for (const change of record.changes) {
    ordinal++;
    if (change.table !== table) {
      table = change.table;
      shape = table.listeners.includes(listenerName) ? shapes.shapeOf(table) : undefined;
      codec = shape && rowCodec(shape.columns);
    }
    if (shape === undefined || codec === undefined) continue;
    writeEvent(scratch, shape, codec, change, record.stamp, ordinal);
    eventCount++;
    if (scratch.length < BLOCK_BYTES) continue;
    yield { bytes: takeScratch(), eventCount };
    eventCount = 0;
  }
  if (eventCount > 0) yield { bytes: takeScratch(), eventCount };
}

function writeEvent(
  out: ByteWriter,
  shape: EventShape,
  codec: RowCodec,
  change: Change,
  stamp: number,
  ordinal: number,
): void {
  const start = out.claim(HEADER_BYTES);
  if (change.before !== null) codec.write(out, change.before, stamp);
  const beforeBytes = out.length - start - HEADER_BYTES;
  if (change.after !== null) codec.write(out, change.after, stamp);
  out.view.setInt32(start + HEADER.eventBytes, out.length - start);
  out.view.setInt32(start + HEADER.shapeId, shape.id);
  out.view.setInt32(start + HEADER.ordinal, ordinal);
  out.view.setInt32(start + HEADER.beforeBytes, beforeBytes);
}

/** A copy of what the scratch buffer holds. The buffer is left empty, and no larger than it began. */
function takeScratch(): Uint8Array {
  const bytes = Buffer.from(scratch.written());
  if (scratch.bytes.length > SCRATCH_BYTES) scratch = new ByteWriter(SCRATCH_BYTES);
  scratch.length = 0;
  return bytes;
}
