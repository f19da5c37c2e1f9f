import { invariant } from '../invariant.js';
import type { MemoryAccount } from './memory-account.js';

export const MAX_SLABS = 1 << 19;

/** Where slabs go when they leave memory. */
export interface SlabSwap {
  /** Throws a `SqlError` if the disk refuses. */
  write(slabs: readonly (readonly [id: number, bytes: Uint8Array])[]): void;
  /** Valid until the next read of any file. */
  read(id: number): Uint8Array;
  remove(id: number): void;
}

const SWAP_STEP_BYTES = 1024 * 1024;

/**
 * A table's slabs by number, from 1. Rows that a transaction or a reader needs cannot be evicted, so as a last
 * resort their slabs are swapped out instead. Those are read through, and come back only to be written to.
 */
export class SlabTable {
  swap: SlabSwap | null = null;
  /** By number; null unless the slab is in memory. */
  readonly memories: (Buffer | null)[] = [null];
  /** By number; 0 unless the slab is open. */
  private readonly sizes: number[] = [0];
  private readonly freeIds: number[] = [];
  /** A copy of the swapped slab that was read last. */
  private lastRead: { readonly id: number; readonly memory: Buffer } | null = null;
  private nextToSwap = 1;

  constructor(private readonly account: MemoryAccount) {}

  get count(): number {
    return this.sizes.length - this.freeIds.length;
  }

  /** @retained The slab, until `close`. */
  open(sizeBytes: number): number {
    const id = this.freeIds.pop() ?? this.sizes.length;
    invariant(id < MAX_SLABS, 'a table has run out of slab numbers');
    this.sizes[id] = sizeBytes;
    this.memories[id] = Buffer.from(this.account.allocate(sizeBytes));
    return id;
  }

  /** @released The slab. */
  close(id: number): void {
    invariant(this.sizes[id] > 0, 'a slab was freed twice');
    const memory = this.memories[id];
    if (memory === null) this.forgetSwapped(id);
    else this.account.free(memory.buffer);
    this.memories[id] = null;
    this.sizes[id] = 0;
    this.freeIds.push(id);
  }

  /** Removes what has been swapped out, for a table that is going away whole. */
  closeSwap(): void {
    if (this.swap === null) return;
    for (const [id, sizeBytes] of this.sizes.entries())
      if (sizeBytes > 0 && this.memories[id] === null) this.forgetSwapped(id);
  }

  /** @unretained Until the next call. */
  readSwapped(id: number): Buffer {
    if (this.lastRead?.id !== id) this.lastRead = { id, memory: this.load(id, new ArrayBuffer(this.sizeOf(id))) };
    return this.lastRead.memory;
  }

  swapIn(id: number): Buffer {
    const memory = this.load(id, this.account.allocate(this.sizeOf(id)));
    this.memories[id] = memory;
    this.forgetSwapped(id);
    return memory;
  }

  /** Takes one step, going round the slabs in turn. Returns whether any were left to swap out. */
  swapOut(): boolean {
    const chosen: [number, Buffer][] = [];
    let sizeBytes = 0;
    for (let looked = 0; looked < this.sizes.length && sizeBytes < SWAP_STEP_BYTES; looked++) {
      const id = this.nextToSwap++ % this.sizes.length;
      const bytes = this.memories[id];
      if (bytes === null) continue;
      chosen.push([id, bytes]);
      sizeBytes += bytes.length;
    }
    if (this.swap === null || chosen.length === 0) return false;
    this.swap.write(chosen);
    for (const [id, bytes] of chosen) {
      this.memories[id] = null;
      this.account.free(bytes.buffer);
    }
    return true;
  }

  private sizeOf(id: number): number {
    invariant(this.sizes[id] > 0, 'a cell was used after its slab was freed');
    return this.sizes[id];
  }

  private load(id: number, buffer: ArrayBuffer): Buffer {
    const memory = Buffer.from(buffer);
    memory.set((this.swap as SlabSwap).read(id).subarray(0, buffer.byteLength));
    return memory;
  }

  private forgetSwapped(id: number): void {
    if (this.lastRead?.id === id) this.lastRead = null;
    this.swap?.remove(id);
  }
}
