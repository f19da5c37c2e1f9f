import { wordAt } from './byte-writer.js';

/** Every value in a file is followed by this many bytes: the checksum of its key and itself. */
export const CHECKSUM_BYTES = 4;

const BASIS = 0x811c9dc5 | 0;

/**
 * FNV-1a taken a 32-bit word at a time. Any change within one word changes it. It is part of the stored format.
 * `seed` is the checksum of what came before.
 */
export function checksum(bytes: Uint8Array, start: number, end: number, seed: number = BASIS): number {
  let hash = seed;
  let at = start;
  for (; at + 4 <= end; at += 4) {
    const word = bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24);
    hash = Math.imul(hash ^ word, 0x01000193);
    // Multiplying carries a change upwards only, so the high bits are folded back down.
    hash ^= hash >>> 15;
  }
  for (; at < end; at++) hash = Math.imul(hash ^ bytes[at], 0x01000193);
  return hash;
}

/** Whether the stored value from `start` to `end` ends with the right checksum, given that of its key. */
export function isIntact(keyChecksum: number, bytes: Buffer, start: number, end: number): boolean {
  const valueEnd = end - CHECKSUM_BYTES;
  return valueEnd >= start && checksum(bytes, start, valueEnd, keyChecksum) === wordAt(bytes, valueEnd);
}
