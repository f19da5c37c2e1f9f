import { SqlError } from '../../sql/sql-error.js';
import type { DiskStore } from '../disk/disk-store.js';
import { prefixOf } from '../disk/key-codec.js';
import { WriteBatch } from '../disk/write-batch.js';
import { invariant } from '../invariant.js';
import type { SlabSwap } from '../memory/slab-table.js';

/** Keeps a table's swapped slabs in the overflow file, under its id and a 0, which starts no row's key. */
export class DiskSwap implements SlabSwap {
  private readonly unwanted = new Set<number>();

  constructor(
    private readonly disk: DiskStore,
    private readonly tableId: number,
  ) {}

  write(slabs: readonly (readonly [number, Uint8Array])[]): void {
    const batch = new WriteBatch();
    for (const [id, bytes] of slabs) {
      batch.set(this.keyOf(id), bytes);
      this.unwanted.delete(id);
    }
    this.disk.writeOverflow(batch);
  }

  read(id: number): Uint8Array {
    const bytes = this.disk.overflow.get(this.keyOf(id));
    invariant(bytes !== undefined, 'a swapped slab is missing from the overflow file');
    return bytes;
  }

  /** A commit frees many slabs at once, so they are removed together afterwards. */
  remove(id: number): void {
    if (this.unwanted.size === 0) queueMicrotask(() => this.removeUnwanted());
    this.unwanted.add(id);
  }

  removeUnwanted(): void {
    if (this.unwanted.size === 0) return;
    const batch = new WriteBatch();
    for (const id of this.unwanted) batch.set(this.keyOf(id), null);
    this.unwanted.clear();
    try {
      this.disk.writeOverflow(batch);
    } catch (error) {
      // They only take up room until the file is deleted at the next stop.
      if (!(error instanceof SqlError)) throw error;
    }
  }

  private keyOf(id: number): Buffer {
    return Buffer.concat([prefixOf(this.tableId), Buffer.of(0), prefixOf(id)]);
  }
}
