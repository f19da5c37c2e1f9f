/**
 * Whole events, encoded back to back. Each is a header, then the row before if it has one, then the row
 * after if it has one. Rows are encoded as on disk, with the stamp of their transaction. This is a stored format.
 */
export interface EventBlock {
  readonly bytes: Uint8Array;
  readonly eventCount: number;
}

/** Where a header's fields are. Each is a big-endian 32-bit integer. */
export const HEADER = {
  /** The size of the whole event. */
  eventBytes: 0,
  shapeId: 4,
  /** The change's position in its transaction. */
  ordinal: 8,
  /** The size of the row before; 0 for an insert. */
  beforeBytes: 12,
} as const;

export const HEADER_BYTES = 16;

/** A block ends with the event that takes it to this size, so a large commit is freed as it is delivered. */
export const BLOCK_BYTES = 64 * 1024;

/** The offset of the event that is `count` events after the one at `offset`. */
export function skipEvents(bytes: Uint8Array, offset: number, count: number): number {
  let at = offset;
  for (let skipped = 0; skipped < count; skipped++) {
    at += (bytes[at] << 24) | (bytes[at + 1] << 16) | (bytes[at + 2] << 8) | bytes[at + 3];
  }
  return at;
}

/** The commit stamp of the first event. */
export function firstStamp({ buffer, byteOffset }: Uint8Array): number {
  return new DataView(buffer, byteOffset).getFloat64(HEADER_BYTES);
}
