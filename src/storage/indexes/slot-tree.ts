import type { Value } from '../../sql/types/value.js';
import type { MemoryAccount } from '../memory/memory-account.js';
import { SlotPages } from '../memory/slot-pages.js';
import type { KeyOrder } from './key-order.js';
import { type Gap, isPast, type Span } from './key-range.js';

/** A leaf is its entry count, then its entries. */
const LEAF_WORDS = 256;
const LEAF_CAPACITY = LEAF_WORDS - 1;
const PAGE_SHIFT = 4;
const PAGE_MASK = (1 << PAGE_SHIFT) - 1;
/** Ranks that place a search before or after every slot with the same key. */
const BEFORE_ALL = -1;
const AFTER_ALL = 0x7fff_ffff;
/** A leaf has this many words in the root: its number, its first entry, and two for that entry's lead. */
const ROOT_WORDS = 4;
/** A search of a leaf guesses the place from the leads this often, and then halves. Each look at an entry reads its row. */
const MAX_GUESSES = 5;

/**
 * A B+tree of slot numbers, ordered by the slots' keys and then by number. It has two levels: leaves,
 * and a root that grows. Keys are read from the rows, so a slot must leave the tree before its key changes.
 */
export class SlotTree {
  private readonly pages: (Int32Array | undefined)[] = [];
  private readonly leaves: SlotPages;
  /** The leaves in order. None is empty. */
  private root: Int32Array = new Int32Array(0);
  /** The same memory as `root`. */
  private leads: Float64Array = new Float64Array(0);
  private leafCount = 0;
  /** The result of `seek`: a position in the root, and an entry in that leaf, which may be one past its last. */
  private foundLeaf = 0;
  private foundEntry = 0;

  constructor(
    private readonly order: KeyOrder,
    private readonly memory: MemoryAccount,
  ) {
    this.leaves = new SlotPages(PAGE_SHIFT, memory, {
      openPage: (page) => {
        this.pages[page] = new Int32Array(memory.allocate((LEAF_WORDS * 4) << PAGE_SHIFT));
      },
      closePage: (page) => {
        memory.free((this.pages[page] as Int32Array).buffer);
        this.pages[page] = undefined;
      },
    });
  }

  get usedBytes(): number {
    return this.leafCount * (LEAF_WORDS + ROOT_WORDS) * 4;
  }

  add(slot: number, key: readonly Value[]): void {
    const last = this.leafCount - 1;
    // Rising keys are the common case. They skip the search, and leave full leaves behind them.
    if (last < 0 || this.isBefore(this.entry(last, this.sizeOf(last) - 1), key, slot)) {
      if (last >= 0 && this.sizeOf(last) < LEAF_CAPACITY) this.insertAt(last, this.sizeOf(last), slot);
      else this.insertAt(this.openLeaf(last + 1), 0, slot);
      return;
    }
    this.seek(key, slot);
    let { foundLeaf: leaf, foundEntry: entry } = this;
    if (this.sizeOf(leaf) === LEAF_CAPACITY) {
      const kept = LEAF_WORDS / 2;
      this.moveTail(leaf, kept, this.openLeaf(leaf + 1));
      if (entry > kept) [leaf, entry] = [leaf + 1, entry - kept];
    }
    this.insertAt(leaf, entry, slot);
  }

  /** Returns whether the slot was in the tree. */
  remove(slot: number, key: readonly Value[]): boolean {
    if (this.leafCount === 0) return false;
    this.seek(key, slot + 1);
    const leaf = this.foundLeaf;
    const entry = this.foundEntry - 1;
    if (entry < 0 || this.entry(leaf, entry) !== slot) return false;
    const words = this.pageOf(leaf);
    const base = this.baseOf(leaf);
    words.copyWithin(base + 1 + entry, base + 2 + entry, base + 1 + words[base]);
    if (entry === 0 && words[base] > 1) this.noteFirst(leaf);
    if (--words[base] === 0) this.closeLeaf(leaf);
    else if (!this.mergeWithNext(leaf) && leaf > 0) this.mergeWithNext(leaf - 1);
    return true;
  }

  /** Calls `visit` for the slots of a span until it returns false. It must not change the tree. */
  walk(span: Span, reverse: boolean, visit: (slot: number) => boolean): void {
    if (this.leafCount === 0) return;
    const [from, to]: [Gap, Gap] = reverse ? [span.end, span.start] : [span.start, span.end];
    this.seek(from.key, from.after ? AFTER_ALL : BEFORE_ALL);
    const step = reverse ? -1 : 1;
    let leaf = this.foundLeaf;
    let entry = reverse ? this.foundEntry - 1 : this.foundEntry;
    for (;;) {
      const words = this.pageOf(leaf);
      const base = this.baseOf(leaf);
      for (; entry >= 0 && entry < words[base]; entry += step) {
        const slot = words[base + 1 + entry];
        if (isPast(this.order.compareSlot(slot, to.key), to) !== reverse || !visit(slot)) return;
      }
      leaf += step;
      if (leaf < 0 || leaf === this.leafCount) return;
      entry = reverse ? this.sizeOf(leaf) - 1 : 0;
    }
  }

  private isBefore(slot: number, key: readonly Value[], rank: number): boolean {
    const order = this.order.compareSlot(slot, key);
    return order < 0 || (order === 0 && slot < rank);
  }

  /** Finds the place just after the last entry that is before the key and rank. */
  private seek(key: readonly Value[], rank: number): void {
    const lead = this.order.leadOfKey(key);
    let low = 1;
    for (let high = this.leafCount; low < high; ) {
      const middle = (low + high) >> 1;
      const other = this.leadOf(middle);
      if (other < lead || (!(other > lead) && this.isBefore(this.root[ROOT_WORDS * middle + 1], key, rank)))
        low = middle + 1;
      else high = middle;
    }
    this.foundLeaf = low - 1;
    this.foundEntry = this.seekInLeaf(low - 1, key, rank, lead);
  }

  private seekInLeaf(leaf: number, key: readonly Value[], rank: number, lead: number): number {
    const words = this.pageOf(leaf);
    const base = this.baseOf(leaf);
    let lowLead = this.leadOf(leaf);
    let highLead = leaf + 1 < this.leafCount ? this.leadOf(leaf + 1) : Number.NaN;
    let low = 0;
    for (let high = words[base], guessesLeft = MAX_GUESSES; low < high; guessesLeft--) {
      const share = (lead - lowLead) / (highLead - lowLead);
      const guesses = guessesLeft > 0 && share >= 0 && share < 1;
      const middle = guesses ? low + ((share * (high - low)) | 0) : (low + high) >> 1;
      const slot = words[base + 1 + middle];
      const other = guesses ? this.order.leadOfSlot(slot) : Number.NaN;
      if (other < lead || (!(other > lead) && this.isBefore(slot, key, rank))) {
        low = middle + 1;
        lowLead = other;
      } else {
        high = middle;
        highLead = other;
      }
    }
    return low;
  }

  private leadOf(leaf: number): number {
    return this.leads[2 * leaf + 1];
  }

  private pageOf(leaf: number): Int32Array {
    return this.pages[this.root[ROOT_WORDS * leaf] >> PAGE_SHIFT] as Int32Array;
  }

  private baseOf(leaf: number): number {
    return (this.root[ROOT_WORDS * leaf] & PAGE_MASK) * LEAF_WORDS;
  }

  private sizeOf(leaf: number): number {
    return this.pageOf(leaf)[this.baseOf(leaf)];
  }

  private entry(leaf: number, entry: number): number {
    return this.pageOf(leaf)[this.baseOf(leaf) + 1 + entry];
  }

  private insertAt(leaf: number, entry: number, slot: number): void {
    const words = this.pageOf(leaf);
    const base = this.baseOf(leaf);
    if (entry < words[base]) words.copyWithin(base + 2 + entry, base + 1 + entry, base + 1 + words[base]);
    words[base + 1 + entry] = slot;
    words[base]++;
    if (entry === 0) this.noteFirst(leaf);
  }

  /** Moves the entries of leaf `from`, after its first `kept`, to the end of leaf `to`. */
  private moveTail(from: number, kept: number, to: number): void {
    const [source, sourceBase] = [this.pageOf(from), this.baseOf(from)];
    const [target, targetBase] = [this.pageOf(to), this.baseOf(to)];
    const moved = source.subarray(sourceBase + 1 + kept, sourceBase + 1 + source[sourceBase]);
    target.set(moved, targetBase + 1 + target[targetBase]);
    target[targetBase] += moved.length;
    source[sourceBase] = kept;
    this.noteFirst(to);
  }

  private noteFirst(leaf: number): void {
    const slot = this.entry(leaf, 0);
    this.root[ROOT_WORDS * leaf + 1] = slot;
    this.leads[2 * leaf + 1] = this.order.leadOfSlot(slot);
  }

  private mergeWithNext(leaf: number): boolean {
    if (leaf + 1 >= this.leafCount || this.sizeOf(leaf) + this.sizeOf(leaf + 1) > LEAF_CAPACITY * 0.75) return false;
    this.moveTail(leaf + 1, 0, leaf);
    this.closeLeaf(leaf + 1);
    return true;
  }

  private openLeaf(leaf: number): number {
    if (ROOT_WORDS * this.leafCount === this.root.length) {
      this.root = this.memory.resize(this.root, Math.max(8, this.root.length * 2));
      this.leads = new Float64Array(this.root.buffer);
    }
    this.root.copyWithin(ROOT_WORDS * (leaf + 1), ROOT_WORDS * leaf, ROOT_WORDS * this.leafCount++);
    this.root[ROOT_WORDS * leaf] = this.leaves.take();
    this.pageOf(leaf)[this.baseOf(leaf)] = 0;
    return leaf;
  }

  private closeLeaf(leaf: number): void {
    this.leaves.give(this.root[ROOT_WORDS * leaf]);
    this.root.copyWithin(ROOT_WORDS * leaf, ROOT_WORDS * (leaf + 1), ROOT_WORDS * this.leafCount--);
  }
}
