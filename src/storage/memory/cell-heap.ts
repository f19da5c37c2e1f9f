import { compareText } from '../../sql/types/compare.js';
import { SHORT_TEXT_BYTES, shortText } from '../../sql/types/strings/short-text.js';
import { invariant } from '../invariant.js';
import type { MemoryAccount } from './memory-account.js';
import { MAX_SLABS, SlabTable } from './slab-table.js';
import { SlotPages } from './slot-pages.js';

/** The reference that names no cell. */
const NO_CELL = 0;

const CELL_BITS = 12;
const CELL_MASK = (1 << CELL_BITS) - 1;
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

/** Up to this length, a loop costs less than a call into the runtime. */
const MAX_LOOP_LENGTH = 40;

function setHeader(bytes: Buffer, start: number, header: number): void {
  bytes[start - 4] = header;
  bytes[start - 3] = header >> 8;
  bytes[start - 2] = header >> 16;
  bytes[start - 1] = header >> 24;
}

function headerOf(bytes: Buffer, start: number): number {
  const header = bytes[start - 4] | (bytes[start - 3] << 8) | (bytes[start - 2] << 16) | (bytes[start - 1] << 24);
  invariant(header !== FREED, 'a cell was used after it was freed');
  return header;
}

/**
 * Text and bytes in size-classed off-heap slabs. A reference is a positive 31-bit integer: the slab, then
 * the cell in it.
 */
export class CellHeap {
  /** The size of the cells in use, without the free ones in their slabs. */
  usedBytes = 0;
  readonly slabs: SlabTable;
  /**
   * By the number of a slab: the size of its cells, and its page in their class. A value too large for any class has a
   * slab to itself. An object for each slab would cost every read and write a miss of the processor's cache.
   */
  private readonly cellSizes: number[] = [0];
  private readonly pages: number[] = [0];
  private readonly classes: (SizeClass | undefined)[] = new Array(CELL_SIZES.length).fill(undefined);

  constructor(private readonly memory: MemoryAccount) {
    this.slabs = new SlabTable(memory);
  }

  /** @retained The cell, until `free`. */
  storeText(text: string | null): number {
    if (text === null) return NO_CELL;
    const guessed = text.length <= MAX_LOOP_LENGTH ? this.tryAscii(text) : NO_CELL;
    if (guessed !== NO_CELL) return guessed;
    const length = Buffer.byteLength(text);
    const isAscii = length === text.length;
    const cell = this.take(length, isAscii);
    this.memoryOf(cell).write(text, this.startOf(cell), length, isAscii ? 'latin1' : 'utf8');
    return cell;
  }

  /** @retained The cell, until `free`. */
  storeBytes(value: Uint8Array | null): number {
    if (value === null) return NO_CELL;
    const cell = this.take(value.length, false);
    this.memoryOf(cell).set(value, this.startOf(cell));
    return cell;
  }

  text(cell: number): string | null {
    if (cell === NO_CELL) return null;
    const bytes = this.memoryOf(cell);
    const start = this.startOf(cell);
    const header = headerOf(bytes, start);
    const length = header >> 1;
    if ((header & 1) === 1 && length <= SHORT_TEXT_BYTES) return shortText(bytes, start, length);
    return bytes.toString(header & 1 ? 'latin1' : 'utf8', start, start + length);
  }

  /** A copy, which stays valid after the cell is freed. */
  bytes(cell: number): Uint8Array | null {
    if (cell === NO_CELL) return null;
    const bytes = this.memoryOf(cell);
    const start = this.startOf(cell);
    return new Uint8Array(bytes.buffer, start, headerOf(bytes, start) >> 1).slice();
  }

  /** Orders a stored text against `text` by code point, without making a string when it is ASCII. */
  compareText(cell: number, text: string): number {
    const bytes = this.memoryOf(cell);
    const start = this.startOf(cell);
    const header = headerOf(bytes, start);
    if ((header & 1) === 0) return compareText(this.text(cell) as string, text);
    const length = header >> 1;
    for (let i = 0, shared = Math.min(length, text.length); i < shared; i++) {
      const difference = bytes[start + i] - text.charCodeAt(i);
      if (difference !== 0) return difference;
    }
    return length - text.length;
  }

  /** Reads a cell's first word, if its slab is in memory. */
  touch(cell: number): number {
    if (cell === NO_CELL) return 0;
    const bytes = this.slabs.memories[cell >> CELL_BITS];
    return bytes === null ? 0 : bytes[this.startOf(cell) - HEADER_BYTES];
  }

  sizeOf(cell: number): number {
    return this.cellSizes[cell >> CELL_BITS];
  }

  /** Whether a row with this many cells is sure to find slab numbers for them. */
  hasRoomFor(cellCount: number): boolean {
    // A text may try a cell of another class first.
    return this.slabs.count + 2 * cellCount < MAX_SLABS;
  }

  /** @released The cell. */
  free(cell: number): void {
    if (cell === NO_CELL) return;
    const slab = cell >> CELL_BITS;
    const sizeBytes = this.cellSizes[slab];
    const bytes = this.slabs.memories[slab];
    this.usedBytes -= sizeBytes;
    if (sizeBytes >> 3 >= CLASS_BY_EIGHTHS.length) {
      this.slabs.close(slab);
    } else {
      const { slots, shift } = this.classes[CLASS_BY_EIGHTHS[sizeBytes >> 3]] as SizeClass;
      if (bytes !== null) setHeader(bytes, this.startOf(cell), FREED);
      slots.give((this.pages[slab] << shift) + (cell & CELL_MASK));
    }
  }

  /** Checks the text while it copies it, since most is ASCII. Other text gives NO_CELL. */
  private tryAscii(text: string): number {
    const cell = this.take(text.length, true);
    const bytes = this.memoryOf(cell);
    const start = this.startOf(cell);
    let allBits = 0;
    for (let i = 0; i < text.length; i++) {
      const unit = text.charCodeAt(i);
      allBits |= unit;
      bytes[start + i] = unit;
    }
    if (allBits < 0x80) return cell;
    this.free(cell);
    return NO_CELL;
  }

  private memoryOf(cell: number): Buffer {
    return this.slabs.memories[cell >> CELL_BITS] ?? this.slabs.readSwapped(cell >> CELL_BITS);
  }

  /** Where in its slab a cell's value starts. */
  private startOf(cell: number): number {
    return (cell & CELL_MASK) * this.sizeOf(cell) + HEADER_BYTES;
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
      cell = this.openSlab(eighths * 8, 1, 0) << CELL_BITS;
    }
    const bytes = this.slabs.memories[cell >> CELL_BITS] ?? this.slabs.swapIn(cell >> CELL_BITS);
    setHeader(bytes, this.startOf(cell), length * 2 + (isAscii ? 1 : 0));
    this.usedBytes += this.sizeOf(cell);
    return cell;
  }

  private openSlab(cellBytes: number, cellCount: number, page: number): number {
    const id = this.slabs.open(cellBytes * cellCount);
    this.pages[id] = page;
    this.cellSizes[id] = cellBytes;
    return id;
  }

  private openClass(index: number): SizeClass {
    const cellBytes = CELL_SIZES[index];
    const shift = Math.floor(Math.log2(SLAB_BYTES / cellBytes));
    const slabByPage: number[] = [];
    const slots = new SlotPages(shift, this.memory, {
      openPage: (page) => {
        slabByPage[page] = this.openSlab(cellBytes, 1 << shift, page);
      },
      closePage: (page) => this.slabs.close(slabByPage[page]),
    });
    const sizeClass: SizeClass = { shift, slots, slabByPage };
    this.classes[index] = sizeClass;
    return sizeClass;
  }
}
