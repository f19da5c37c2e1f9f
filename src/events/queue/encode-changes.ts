import type { TableDefinition } from '../../engine/catalog/definitions.js';
import type { Change, ChangeRecord } from '../../engine/transactions/change-record.js';
import { ByteWriter } from '../../storage/disk/byte-writer.js';
import { writeRow } from '../../storage/disk/row-codec.js';
import { type EventBlock, HEADER, HEADER_BYTES } from './event-block.js';
import { type EventShape, shapeOf } from './event-shape.js';

/** A block ends with the event that takes it to this size, so a large commit is freed as it is delivered. */
const BLOCK_BYTES = 64 * 1024;
const SCRATCH_BYTES = 2 * BLOCK_BYTES;

export interface EncodedChanges {
  readonly blocks: readonly EventBlock[];
  readonly sizeBytes: number;
}

let scratch = new ByteWriter(SCRATCH_BYTES);

/** The events that a record gives one listener. Null, as soon as that is known, if they take over `maxBytes`. */
export function encodeChanges(record: ChangeRecord, listenerName: string, maxBytes: number): EncodedChanges | null {
  const blocks: EventBlock[] = [];
  const shapes: EventShape[] = [];
  let sizeBytes = 0;
  let eventCount = 0;
  let table: TableDefinition | undefined;
  let shape: EventShape | undefined;
  const endBlock = (): void => {
    sizeBytes += scratch.length;
    blocks.push({ bytes: takeScratch(), eventCount, shapes });
    eventCount = 0;
  };

  scratch.length = 0;
  let ordinal = -1;
  for (const change of record.changes) {
    if (sizeBytes > maxBytes) break;
    ordinal++;
    if (change.table !== table) {
      table = change.table;
      shape = table.listeners.includes(listenerName) ? shapeOf(table) : undefined;
      if (shape !== undefined && !shapes.includes(shape)) shapes.push(shape);
    }
    if (shape === undefined) continue;
    writeEvent(scratch, shape, change, record.stamp, ordinal);
    eventCount++;
    if (scratch.length >= BLOCK_BYTES) endBlock();
  }
  if (eventCount > 0) endBlock();
  return sizeBytes <= maxBytes ? { blocks, sizeBytes } : null;
}

function writeEvent(out: ByteWriter, shape: EventShape, change: Change, stamp: number, ordinal: number): void {
  const start = out.claim(HEADER_BYTES);
  if (change.before !== null) writeRow(out, shape.columns, change.before, stamp);
  const beforeBytes = out.length - start - HEADER_BYTES;
  if (change.after !== null) writeRow(out, shape.columns, change.after, stamp);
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
