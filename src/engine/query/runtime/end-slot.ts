import { FREE } from '../../../storage/rows/row-state.js';
import type { TableStore } from '../../../storage/table/table-store.js';

/** A slot past the last one in use, and near it, so that scanning a small table does not walk a whole chunk. */
export function endSlot({ chunks, layout }: TableStore): number {
  const last = chunks.at(-1);
  if (last === undefined) return chunks.length << layout.shift;
  // A chunk starts with one state byte for each row; they are read here four at a time.
  const { i32 } = last;
  let words = layout.rowsPerChunk >> 2;
  while (words > 0 && i32[words - 1] === FREE) words--;
  return ((chunks.length - 1) << layout.shift) + 4 * words;
}
