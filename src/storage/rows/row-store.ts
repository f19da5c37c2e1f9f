import type { Row } from '../../sql/types/value.js';
import { invariant } from '../invariant.js';
import { isAuditing } from '../memory/audit-mode.js';
import { CellHeap } from '../memory/cell-heap.js';
import type { MemoryAccount } from '../memory/memory-account.js';
import { SlotPages } from '../memory/slot-pages.js';
import { Chunk } from './chunk.js';
import type { RowLayout } from './row-layout.js';
import { FREE } from './row-state.js';

/** The slot number that names no row. */
export const NONE = -1;

/** Row images by slot number. Each slot owns the cells of its text and bytes. */
export class RowStore {
  /** Always the same array. A chunk that has no rows may be missing. */
  readonly chunks: (Chunk | undefined)[] = [];
  readonly cells: CellHeap;
  private readonly slots: SlotPages;
  private readonly shift: number;
  private readonly mask: number;
  private readonly writeRow: (chunk: Chunk, index: number, row: Row) => void;
  private readonly copyRow: (from: Chunk, fromIndex: number, to: Chunk, toIndex: number) => void;
  /** All the columns of a slot, as a new array. */
  readonly read: (slot: number) => Row;
  /** A row of NULLs. An empty array would be converted as it is filled, and one of constants would be copied. */
  readonly newRow: () => Row;

  constructor(
    readonly layout: RowLayout,
    memory: MemoryAccount,
  ) {
    this.shift = layout.shift;
    this.mask = layout.mask;
    this.cells = new CellHeap(memory);
    this.slots = new SlotPages(layout.shift, memory, {
      openPage: (page) => {
        this.chunks[page] = new Chunk(memory.allocate(layout.rowBytes * layout.rowsPerChunk), this.cells);
      },
      closePage: (page) => {
        memory.free((this.chunks[page] as Chunk).u8.buffer);
        this.chunks[page] = undefined;
        while (this.chunks.length > 0 && this.chunks.at(-1) === undefined) this.chunks.pop();
      },
    });
    this.writeRow = new Function('c', 'i', 'row', layout.writeRowSource('c', 'i', 'row')) as RowStore['writeRow'];
    this.copyRow = new Function('a', 'i', 'b', 'j', layout.copyRowSource('a', 'i', 'b', 'j')) as RowStore['copyRow'];
    this.newRow = new Function(
      'none = null',
      `return [${layout.columns.map(() => 'none').join(', ')}];`,
    ) as RowStore['newRow'];
    this.read = this.reader(layout.columns.map((_, column) => column));
  }

  /** The bytes of the slots and cells in use. */
  get usedBytes(): number {
    return this.slots.takenCount * this.layout.rowBytes + this.cells.usedBytes;
  }

  /** Compiles a function that reads some columns of a slot into a new array. */
  reader(columns: readonly number[]): (slot: number) => Row {
    const values = columns.map((column) => this.layout.readSource(column, 'c', 'i'));
    return this.compile('', `return [${values.join(', ')}];`, []) as (slot: number) => Row;
  }

  /** Compiles `(slot, parameters…) => { body }`, where the body sees the slot as `c` and `i`, and `constants` as `k`. */
  compile(parameters: string, body: string, constants: readonly unknown[]): unknown {
    const locate = `const c = chunks[slot >> ${this.shift}], i = slot & ${this.mask};`;
    const audit = isAuditing()
      ? `check(c !== undefined && c.u8[i] !== ${FREE}, 'a slot was used after it was freed');`
      : '';
    const source = `return function (slot, ${parameters}) { ${locate}${audit}\n${body} };`;
    return new Function('chunks', 'k', 'check', source)(this.chunks, constants, invariant);
  }

  /** @retained The new slot that holds the row, until `free`. */
  add(row: Row, state: number): number {
    const slot = this.slots.take();
    this.writeRow(this.chunkOf(slot), slot & this.mask, row);
    this.setState(slot, state);
    return slot;
  }

  /**
   * Moves a slot's values to a new slot, and stores `row` in their place.
   * @retained The new slot, until `restore` or `free`.
   */
  displace(slot: number, row: Row, state: number): number {
    const moved = this.slots.take();
    this.copyRow(this.chunkOf(slot), slot & this.mask, this.chunkOf(moved), moved & this.mask);
    this.setState(moved, state);
    this.writeRow(this.chunkOf(slot), slot & this.mask, row);
    return moved;
  }

  /**
   * Undoes `displace`.
   * @released The slot `moved`, and the cells of the values that `slot` had.
   */
  restore(slot: number, moved: number): void {
    this.freeCells(slot);
    this.copyRow(this.chunkOf(moved), moved & this.mask, this.chunkOf(slot), slot & this.mask);
    this.vacate(moved);
  }

  /** @released The slot and its cells. */
  free(slot: number): void {
    this.freeCells(slot);
    this.vacate(slot);
  }

  sizeOf(slot: number): number {
    let sizeBytes = this.layout.rowBytes;
    for (const at of this.layout.cellsAt) sizeBytes += this.cells.sizeOf(this.word(at, slot));
    return sizeBytes;
  }

  state(slot: number): number {
    const chunk = this.chunks[slot >> this.shift];
    return chunk === undefined ? FREE : chunk.u8[slot & this.mask];
  }

  setState(slot: number, state: number): void {
    this.chunkOf(slot).u8[slot & this.mask] = state;
  }

  /** The slot's entry in the 32-bit column that starts at `at`. */
  word(at: number, slot: number): number {
    return this.chunkOf(slot).i32[at + (slot & this.mask)];
  }

  setWord(at: number, slot: number, word: number): void {
    this.chunkOf(slot).i32[at + (slot & this.mask)] = word;
  }

  /** No slot in use is at or above this one. */
  get endSlot(): number {
    return this.chunks.length << this.shift;
  }

  private chunkOf(slot: number): Chunk {
    return this.chunks[slot >> this.shift] as Chunk;
  }

  private freeCells(slot: number): void {
    for (const at of this.layout.cellsAt) this.cells.free(this.word(at, slot));
  }

  private vacate(slot: number): void {
    this.setState(slot, FREE);
    this.setWord(this.layout.versionAt, slot, 0);
    this.slots.give(slot);
  }
}
