import { invariant } from '../invariant.js';
import type { MemoryAccount } from './memory-account.js';

/** Whoever holds the memory behind the slots. */
export interface PageOwner {
  openPage(page: number): void;
  closePage(page: number): void;
}

function lowestClearBit(word: number): number {
  return 31 - Math.clz32(~word & (word + 1));
}

/**
 * Hands out slot numbers in pages of `2 ** shift`, lowest first, so that high pages drain and are closed.
 * One empty page stays open: a count that swings across a page's edge must not allocate each time.
 */
export class SlotPages {
  takenCount = 0;
  private takenBits: Int32Array = new Int32Array(0);
  private fullPageBits: Int32Array = new Int32Array(0);
  private takenByPage: Int32Array = new Int32Array(0);
  private readonly wordsPerPage: number;
  /** No word of `fullPageBits` before this one has a clear bit. */
  private firstOpenWord = 0;
  private sparePage = -1;
  /** The word that the last slot came from. No word of its page before it has a clear bit. */
  private lastWord = 0;

  constructor(
    private readonly shift: number,
    private readonly memory: MemoryAccount,
    private readonly owner: PageOwner,
  ) {
    this.wordsPerPage = Math.max(1, (1 << shift) >> 5);
  }

  /** @retained The slot, until `give`. */
  take(): number {
    while (this.firstOpenWord < this.fullPageBits.length && this.fullPageBits[this.firstOpenWord] === -1) {
      this.firstOpenWord++;
    }
    const open = this.firstOpenWord;
    const page = open * 32 + (open < this.fullPageBits.length ? lowestClearBit(this.fullPageBits[open]) : 0);
    if (page >= this.takenByPage.length) this.grow();
    if (page === this.sparePage) this.sparePage = -1;
    else if (this.takenByPage[page] === 0) this.owner.openPage(page);

    const bits = this.takenBits;
    const firstWord = page * this.wordsPerPage;
    let word = this.lastWord >= firstWord && this.lastWord < firstWord + this.wordsPerPage ? this.lastWord : firstWord;
    while (bits[word] === -1) word++;
    this.lastWord = word;
    const bit = lowestClearBit(bits[word]);
    bits[word] |= 1 << bit;
    if (++this.takenByPage[page] === 1 << this.shift) this.fullPageBits[page >> 5] |= 1 << page;
    this.takenCount++;
    return (page << this.shift) + (word - firstWord) * 32 + bit;
  }

  /** @released The slot. */
  give(slot: number): void {
    const page = slot >> this.shift;
    const offset = slot - (page << this.shift);
    const word = page * this.wordsPerPage + (offset >> 5);
    invariant((this.takenBits[word] & (1 << offset)) !== 0, 'a slot was freed twice');
    this.takenBits[word] &= ~(1 << offset);
    if (word < this.lastWord && this.lastWord < (page + 1) * this.wordsPerPage) this.lastWord = word;
    this.fullPageBits[page >> 5] &= ~(1 << page);
    this.firstOpenWord = Math.min(this.firstOpenWord, page >> 5);
    this.takenCount--;
    if (--this.takenByPage[page] > 0) return;
    if (this.sparePage < 0) {
      this.sparePage = page;
    } else {
      this.owner.closePage(Math.max(page, this.sparePage));
      this.sparePage = Math.min(page, this.sparePage);
    }
  }

  private grow(): void {
    const pages = Math.max(1, this.takenByPage.length * 2);
    this.takenByPage = this.memory.resize(this.takenByPage, pages);
    this.takenBits = this.memory.resize(this.takenBits, pages * this.wordsPerPage);
    this.fullPageBits = this.memory.resize(this.fullPageBits, Math.ceil(pages / 32));
  }
}
