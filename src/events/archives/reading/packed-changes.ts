// Values such as decimals do not survive a structured clone, so changes cross between threads in the disk's encoding.
import type { ArchivedChange } from '../../../engine/archives/archive-contract.js';
import { ByteWriter } from '../../../storage/disk/byte-writer.js';
import { readRow, writeRow } from '../../../storage/disk/row-codec.js';
import type { Layout } from './messages.js';

export interface StampedChange extends ArchivedChange {
  readonly stamp: number;
}

const INITIAL_BYTES = 1024;

/** Each is whether it is a delete, and the size and bytes of its row. Columns that a row lacks are NULL. */
export function packChanges({ columns }: Layout, changes: readonly ArchivedChange[]): Uint8Array {
  const out = new ByteWriter(INITIAL_BYTES);
  for (const { row, isDelete } of changes) {
    out.uint8(Number(isDelete));
    const start = out.beginSized();
    writeRow(out, columns, row.length < columns.length ? columns.map((_, at) => row[at] ?? null) : row, 0);
    out.endSized(start);
  }
  return new Uint8Array(out.written());
}

export function* unpackChanges({ columns }: Layout, packed: Uint8Array): Generator<ArchivedChange> {
  const bytes = Buffer.from(packed.buffer, packed.byteOffset, packed.length);
  for (let at = 0; at < bytes.length; ) {
    const end = at + 5 + bytes.readUInt32BE(at + 1);
    yield { isDelete: bytes[at] === 1, row: readRow(bytes.subarray(at + 5, end), columns).row };
    at = end;
  }
}
