import { invariant } from '../invariant.js';
import { FREE, KIND_MASK, SHADOW } from '../rows/row-state.js';
import type { ResidentRows } from './resident-rows.js';
import type { RowVersions } from './row-versions.js';

/** Checks that every slot and cell that a table has taken belongs to one of its rows or versions. It reads them all. */
export function auditTable({ rows, count }: ResidentRows, versions: RowVersions): void {
  let rowCount = 0;
  let ownedBytes = 0;
  for (let slot = 0; slot < rows.endSlot; slot++) {
    const kind = rows.state(slot) & KIND_MASK;
    if (kind === FREE) continue;
    if (kind === SHADOW) invariant(versions.table.at(slot)?.before === slot, 'an earlier image of a row was leaked');
    else rowCount++;
    ownedBytes += rows.sizeOf(slot);
  }
  invariant(rowCount === count, 'the slot of a row was leaked');
  invariant(ownedBytes === rows.usedBytes, 'a slot or a cell was leaked');
}
