import { MemoryAccount } from '../memory/memory-account.js';
import type { RowStore } from '../rows/row-store.js';
import { KeyOrder, type KeyPart } from './key-order.js';
import { SlotTree } from './slot-tree.js';

export interface IndexShape {
  readonly id: number;
  readonly columns: readonly KeyPart[];
}

/**
 * One index's entries for the rows in memory. The row's key follows the declared columns, so entries
 * are distinct and keep their order when a row moves between memory and disk.
 */
export class OrderedIndex {
  readonly id: number;
  /** How many of the order's parts were declared. */
  readonly columnCount: number;
  readonly order: KeyOrder;
  readonly tree: SlotTree;
  readonly memory: MemoryAccount;
  /** Some rows may not have their entries yet. */
  isBuilding = false;

  constructor({ id, columns }: IndexShape, keyColumns: readonly number[], rows: RowStore, parent: MemoryAccount) {
    const rest = keyColumns.filter((key) => !columns.some(({ column }) => column === key));
    this.id = id;
    this.columnCount = columns.length;
    this.order = new KeyOrder(rows, [...columns, ...rest.map((column) => ({ column, descending: false }))]);
    this.memory = new MemoryAccount(parent);
    this.tree = new SlotTree(this.order, this.memory);
  }

  add(slot: number): void {
    this.tree.add(slot, this.order.keyOfSlot(slot));
  }

  /** Returns whether the slot had an entry. */
  remove(slot: number): boolean {
    return this.tree.remove(slot, this.order.keyOfSlot(slot));
  }
}
