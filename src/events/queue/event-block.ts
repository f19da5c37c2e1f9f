import type { EventShape } from './event-shape.js';

/**
 * Whole events, encoded back to back. Each is a header, then the row before if it has one, then the row
 * after if it has one. Rows are encoded as on disk, with the stamp of their transaction.
 */
export interface EventBlock {
  readonly bytes: Uint8Array;
  readonly eventCount: number;
  readonly shapes: readonly EventShape[];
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

/** The offset of the event that is `count` events after the one at `offset`. */
export function skipEvents(bytes: Uint8Array, offset: number, count: number): number {
  let at = offset;
  for (let skipped = 0; skipped < count; skipped++) {
    at += (bytes[at] << 24) | (bytes[at + 1] << 16) | (bytes[at + 2] << 8) | bytes[at + 3];
  }
  return at;
}
