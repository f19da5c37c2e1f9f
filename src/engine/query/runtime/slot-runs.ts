// A chunk starts with one state byte for each row. They, and the bytes that mark NULLs, are read here four at a time.
import type { Chunk } from '../../../storage/rows/chunk.js';
import { FREE, KIND_MASK, PLAIN } from '../../../storage/rows/row-state.js';
import type { TableStore } from '../../../storage/table/table-store.js';

const EACH_BYTE = 0x0101_0101;

/** A slot past the last one in use, and near it, so that scanning a small table does not walk a whole chunk. */
export function endSlot({ chunks, layout }: TableStore): number {
  const last = chunks.at(-1);
  if (last === undefined) return chunks.length << layout.shift;
  const { i32 } = last;
  let words = layout.rowsPerChunk >> 2;
  while (words > 0 && i32[words - 1] === FREE) words--;
  return ((chunks.length - 1) << layout.shift) + 4 * words;
}

/** The first row from `start` on that not every snapshot sees as it stands, or `limit`. */
export function plainRunEnd({ u8, i32 }: Chunk, start: number, limit: number): number {
  let at = start;
  while (at < limit && (u8[at] & KIND_MASK) === PLAIN) {
    at++;
    if ((at & 3) !== 0) continue;
    while (at + 4 <= limit && (i32[at >> 2] & (KIND_MASK * EACH_BYTE)) === PLAIN * EACH_BYTE) at += 4;
  }
  return at;
}

/** True only if none of `count` bytes from `start` on has a bit of `mask`. It looks at a few of their neighbours too. */
export function areBitsClear({ i32 }: Chunk, start: number, count: number, mask: number): boolean {
  let bits = 0;
  for (let word = start >> 2, end = (start + count + 3) >> 2; word < end; word++) bits |= i32[word];
  return (bits & Math.imul(mask, EACH_BYTE)) === 0;
}
