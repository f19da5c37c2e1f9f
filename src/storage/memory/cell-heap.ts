import { compareText } from '../../sql/types/compare.js';
import { invariant } from '../invariant.js';
import type { MemoryAccount } from './memory-account.js';
import { SlotPages } from './slot-pages.js';

/** The reference that names no cell. */
export const NO_CELL = 0;

const CELL_BITS = 12;
const CELL_MASK = (1 << CELL_BITS) - 1;
const MAX_SLABS = 1 << (31 - CELL_BITS);
const SLAB_BYTES = 32 * 1024;
/** A cell starts with one word: twice its length, plus one if it is ASCII text. */
const HEADER_BYTES = 4;
const FREED = -1;

/** Steps of at most a quarter, which bounds the space lost to rounding. */
const CELL_SIZES: number[] = [];
for (let size = 8; size <= 16 * 1024; size += Math.max(8, 2 ** (29 - Math.clz32(size)))) CELL_SIZES.push(size);
const CLASS_BY_EIGHTHS = Uint8Array.from({ length: 2049 }, (_, eighths) =>
  CELL_SIZES.findIndex((size) => size >= eighths * 8),
);

interface SizeClass {
  readonly shift: number;
  readonly slots: SlotPages;
  readonly slabByPage: number[];
}

interface Slab {
  readonly bytes: Buffer;
  readonly words: Int32Array;
  readonly cellBytes: number;
  /** Null for a value too large for any class, which has the slab to itself. */
  readonly sizeClass: SizeClass | null;
  readonly page: number;
}

/**
 * Text and bytes in size-classed off-heap slabs. A reference is a positive 31-bit integer: the slab, then
 * the cell in it.
 */
export class CellHeap {
  /** The size of the cells in use, without the free ones in their slabs. */
  usedBytes = 0;
  private readonly slabs: (Slab | undefined)[] = [undefined];
  private readonly freeSlabIds: number[] = [];
  private readonly classes: (SizeClass | undefined)[] = new Array(CELL_SIZES.length).fill(undefined);

  constructor(private readonly memory: MemoryAccount) {}

  /** @retained The cell, until `free`. */
  storeText(text: string | null): number {
    if (text === null) return NO_CELL;
    const length = Buffer.byteLength(text);
    const isAscii = length === text.length;
    const cell = this.take(length, isAscii);
    const { bytes, cellBytes } = this.slabOf(cell);
    const start = (cell & CELL_MASK) * cellBytes + HEADER_BYTES;
    // A call into the runtime costs more than a short loop.
    if (isAscii && length <= 32) for (let i = 0; i < length; i++) bytes[start + i] = text.charCodeAt(i);
    else bytes.write(text, start, length, isAscii ? 'latin1' : 'utf8');
    return cell;
  }

  /** @retained The cell, until `free`. */
  storeBytes(value: Uint8Array | null): number {
    if (value === null) return NO_CELL;
    const cell = this.take(value.length, false);
    const { bytes, cellBytes } = this.slabOf(cell);
    bytes.set(value, (cell & CELL_MASK) * cellBytes + HEADER_BYTES);
    return cell;
  }

  text(cell: number): string | null {
    if (cell === NO_CELL) return null;
    const { bytes, cellBytes } = this.slabOf(cell);
    const header = this.header(cell);
    const start = (cell & CELL_MASK) * cellBytes + HEADER_BYTES;
    return bytes.toString(header & 1 ? 'latin1' : 'utf8', start, start + (header >> 1));
  }

  /** A copy, which stays valid after the cell is freed. */
  bytes(cell: number): Uint8Array | null {
    if (cell === NO_CELL) return null;
    const { bytes, cellBytes } = this.slabOf(cell);
    return new Uint8Array(bytes.buffer, (cell & CELL_MASK) * cellBytes + HEADER_BYTES, this.header(cell) >> 1).slice();
  }

  /** Orders a stored text against `text` by code point, without making a string when it is ASCII. */
  compareText(cell: number, text: string): number {
    const header = this.header(cell);
    if ((header & 1) === 0) return compareText(this.text(cell) as string, text);
    const { bytes, cellBytes } = this.slabOf(cell);
    const start = (cell & CELL_MASK) * cellBytes + HEADER_BYTES;
    const length = header >> 1;
    for (let i = 0, shared = Math.min(length, text.length); i < shared; i++) {
      const difference = bytes[start + i] - text.charCodeAt(i);
      if (difference !== 0) return difference;
    }
    return length - text.length;
  }

  sizeOf(cell: number): number {
    return cell === NO_CELL ? 0 : this.slabOf(cell).cellBytes;
  }

  /** Whether a row with this many cells is sure to find slab numbers for them. */
  hasRoomFor(cellCount: number): boolean {
    return this.slabs.length - this.freeSlabIds.length + cellCount < MAX_SLABS;
  }

  /** @released The cell. */
  free(cell: number): void {
    if (cell === NO_CELL) return;
    const { words, cellBytes, sizeClass, page } = this.slabOf(cell);
    this.usedBytes -= cellBytes;
    if (sizeClass === null) {
      this.closeSlab(cell >> CELL_BITS);
    } else {
      words[((cell & CELL_MASK) * cellBytes) >> 2] = FREED;
      sizeClass.slots.give((page << sizeClass.shift) + (cell & CELL_MASK));
    }
  }

  private slabOf(cell: number): Slab {
    const slab = this.slabs[cell >> CELL_BITS];
    invariant(slab !== undefined, 'a cell was used after its slab was freed');
    return slab;
  }

  private header(cell: number): number {
    const { words, cellBytes } = this.slabOf(cell);
    const header = words[((cell & CELL_MASK) * cellBytes) >> 2];
    invariant(header !== FREED, 'a cell was used after it was freed');
    return header;
  }

  private take(length: number, isAscii: boolean): number {
    const eighths = (length + HEADER_BYTES + 7) >> 3;
    let cell: number;
    if (eighths < CLASS_BY_EIGHTHS.length) {
      const index = CLASS_BY_EIGHTHS[eighths];
      const { shift, slots, slabByPage } = this.classes[index] ?? this.openClass(index);
      const slot = slots.take();
      cell = (slabByPage[slot >> shift] << CELL_BITS) | (slot & ((1 << shift) - 1));
    } else {
      cell = this.openSlab(eighths * 8, null, 0) << CELL_BITS;
    }
    const { words, cellBytes } = this.slabOf(cell);
    words[((cell & CELL_MASK) * cellBytes) >> 2] = length * 2 + (isAscii ? 1 : 0);
    this.usedBytes += cellBytes;
    return cell;
  }

  private openClass(index: number): SizeClass {
    const shift = Math.floor(Math.log2(SLAB_BYTES / CELL_SIZES[index]));
    const slabByPage: number[] = [];
    const slots = new SlotPages(shift, this.memory, {
      openPage: (page) => {
        slabByPage[page] = this.openSlab(CELL_SIZES[index], sizeClass, page);
      },
      closePage: (page) => this.closeSlab(slabByPage[page]),
    });
    const sizeClass: SizeClass = { shift, slots, slabByPage };
    this.classes[index] = sizeClass;
    return sizeClass;
  }

  private openSlab(cellBytes: number, sizeClass: SizeClass | null, page: number): number {
    const id = this.freeSlabIds.pop() ?? this.slabs.length;
    invariant(id < MAX_SLABS, 'a table has run out of slab numbers');
    const buffer = this.memory.allocate(cellBytes << (sizeClass?.shift ?? 0));
    this.slabs[id] = { bytes: Buffer.from(buffer), words: new Int32Array(buffer), cellBytes, sizeClass, page };
    return id;
  }

  private closeSlab(id: number): void {
    this.memory.free(this.slabOf(id << CELL_BITS).words.buffer);
    this.slabs[id] = undefined;
    this.freeSlabIds.push(id);
  }
}
