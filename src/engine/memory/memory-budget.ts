import { totalmem } from 'node:os';
import { getHeapStatistics } from 'node:v8';
import { SqlError } from '../../sql/sql-error.js';
import type { MemoryAccount } from '../../storage/memory/memory-account.js';
import type { MemoryPressure, Overflow } from '../../storage/table/overflow.js';
import type { StorageContext } from '../../storage/table/table-store.js';
import type { PressureEviction } from '../eviction/pressure-eviction.js';
import type { Transaction } from '../transactions/transaction.js';
import { GarbageLimit } from './garbage-limit.js';
import type { MemoryLevels } from './memory-levels.js';

/** Of V8's own limit, past which it would end the process. */
const HEAP_SHARE = 0.8;
/** Eviction goes this far below its level, so that its writes to disk are not all tiny. */
const EVICTION_MARGIN_BYTES = 256 * 1024;
/** Memory comes back in whole chunks and slabs, so evicting to free some goes in steps of this share of the budget. */
const FRAGMENT_STEP_SHARE = 0.02;
/** Gauges and garbage are looked at after this much work. */
const GAUGE_STEP_BYTES = 1024 * 1024;

/** Half of the machine's memory, or of the container's. */
export function defaultBudgetBytes(): number {
  return Math.floor(Math.min(totalmem(), process.constrainedMemory() || Number.POSITIVE_INFINITY) / 2);
}

function outOfMemory(detail: string): SqlError {
  return new SqlError('53200', 'out of memory', {
    detail,
    hint: 'Delete rows, give tables an EVICTION BY clause, use smaller transactions, or raise --heap-size.',
  });
}

/**
 * The resource manager. Tables, transactions, queries, queues and clients' buffers all count against one budget.
 * Above the eviction level, LRUHEAPPERCENT tables give up rows. Above the critical level, writes that need memory
 * are refused. Queries may use the rest.
 */
export class MemoryBudget implements MemoryPressure {
  readonly account: MemoryAccount;
  private currentLevels: MemoryLevels;
  private evictionBytes = 0;
  private criticalBytes = 0;
  private readonly gauges: (() => number)[] = [];
  private readonly garbage: GarbageLimit;
  private gaugedBytes = 0;
  private ungaugedBytes = 0;
  private isReliefDue = false;

  constructor(
    readonly budgetBytes: number,
    levels: MemoryLevels,
    private readonly storage: StorageContext,
    private readonly eviction: PressureEviction,
  ) {
    this.account = storage.memory;
    this.garbage = new GarbageLimit(budgetBytes);
    this.currentLevels = levels;
    this.levels = levels;
  }

  get levels(): MemoryLevels {
    return this.currentLevels;
  }

  set levels(levels: MemoryLevels) {
    this.currentLevels = levels;
    this.criticalBytes = (this.budgetBytes * (levels.criticalPercent || 100)) / 100;
    this.evictionBytes = (this.budgetBytes * levels.evictionPercent) / 100 || this.criticalBytes;
    this.relieveSoon();
  }

  /** Counts memory that is held outside the engine, such as a listener's queue. `read` gives its size now. */
  addGauge(read: () => number): void {
    this.gauges.push(read);
  }

  readGauges(): void {
    const sizeBytes = this.gauges.reduce((sum, read) => sum + read(), 0);
    this.account.charge(sizeBytes - this.gaugedBytes);
    this.gaugedBytes = sizeBytes;
  }

  removeGauges(): void {
    this.gauges.length = 0;
    this.readGauges();
  }

  /** Call it for work that moves data, so that gauges and garbage are looked at in step with it. */
  noteWork(sizeBytes: number): void {
    this.ungaugedBytes += sizeBytes;
    if (this.ungaugedBytes < GAUGE_STEP_BYTES) return;
    this.ungaugedBytes = 0;
    this.readGauges();
    this.garbage.check(this.account.usedBytes);
  }

  /** Call it now and then, for what changes with no work of the engine's. */
  review(): void {
    this.relieve(0);
    this.garbage.check(this.account.usedBytes);
  }

  /** Whether a write of this size can go ahead without `makeRoom`. */
  hasRoom(sizeBytes: number): boolean {
    this.noteWork(sizeBytes);
    const neededBytes = this.account.usedBytes + sizeBytes;
    if (neededBytes <= this.evictionBytes) return true;
    if (neededBytes > this.criticalBytes) return false;
    return this.storage.yieldingTables.size === 0 || neededBytes - this.eviction.spareBytes <= this.evictionBytes;
  }

  /**
   * Evicts to make room for a write, or throws 53200. With `mayWait`, it may return a transaction to be
   * waited for before asking again. `writing` is the table, if it overflows. The caller must hold no slot that has no version.
   */
  makeRoom(sizeBytes: number, mayWait: boolean, writing: Overflow | null): Transaction | null {
    const { account, eviction } = this;
    if (sizeBytes <= this.criticalBytes) this.relieve(sizeBytes);
    while (account.usedBytes + sizeBytes > this.criticalBytes) {
      const usedBytes = account.usedBytes;
      const lackBytes = usedBytes + sizeBytes - this.criticalBytes;
      const flushing = sizeBytes <= this.criticalBytes ? eviction.flush() : null;
      if (flushing !== null && mayWait) return flushing;
      if (sizeBytes <= this.criticalBytes && writing?.swapPinned()) continue;
      if (this.storage.timeline.expireOldestFor(lackBytes)) continue;
      // Free slots and cells are of no use to a row of another size, so more rows may have to go.
      const couldHelp =
        flushing === null && lackBytes <= eviction.heldBytes && this.storage.timeline.keptBytes < lackBytes;
      if (!couldHelp || !eviction.evict(Math.max(lackBytes, this.budgetBytes * FRAGMENT_STEP_SHARE)))
        throw this.refusal();
    }
    return null;
  }

  /** For work that can do without waiting for room. */
  admitWrite(sizeBytes: number): void {
    if (!this.hasRoom(sizeBytes)) this.makeRoom(sizeBytes, false, null);
  }

  /**
   * For a delete that has taken memory, which it gives back only when it commits. It throws 53200 only if the
   * whole budget is used. The caller must hold no slot that has no version.
   */
  admitDelete(sizeBytes: number, writing: Overflow | null): void {
    this.noteWork(sizeBytes);
    if (this.hasRoom(0)) return;
    this.relieve(0);
    let canSwap = true;
    while (canSwap && this.isCritical()) canSwap = writing?.swapPinned() === true;
    if (this.account.usedBytes > this.budgetBytes) throw this.refusal();
  }

  /** Counts a query's working memory. The caller may hold slots, so rows are evicted for it only at its next yield. */
  reserve(sizeBytes: number): void {
    const { account } = this;
    while (account.usedBytes + sizeBytes > this.budgetBytes) {
      const lackBytes = account.usedBytes + sizeBytes - this.budgetBytes;
      if (lackBytes <= Math.min(this.eviction.heldBytes, this.budgetBytes / 4)) break;
      if (!this.storage.timeline.expireOldestFor(lackBytes)) throw this.refusal();
    }
    account.charge(sizeBytes);
    this.noteWork(sizeBytes);
    this.relieveSoon();
  }

  isCritical(): boolean {
    return this.account.usedBytes > this.criticalBytes;
  }

  relieveSoon(): void {
    if (this.isReliefDue || this.account.usedBytes <= this.evictionBytes || this.storage.yieldingTables.size === 0)
      return;
    this.isReliefDue = true;
    queueMicrotask(() => {
      this.isReliefDue = false;
      this.relieve(0);
    });
  }

  /** Evicts what is above the eviction level, and room for `sizeBytes` more. */
  relieve(sizeBytes: number): void {
    this.readGauges();
    const excessBytes = this.account.usedBytes + sizeBytes - this.eviction.spareBytes - this.evictionBytes;
    if (excessBytes > 0) this.eviction.evict(excessBytes + Math.min(EVICTION_MARGIN_BYTES, this.budgetBytes / 100));
  }

  /** Throws 53200 if the JavaScript heap is nearly full, as it can be under a budget that is larger than it. */
  checkHeap(): void {
    const { used_heap_size: usedBytes, heap_size_limit: limitBytes } = getHeapStatistics();
    if (usedBytes > limitBytes * HEAP_SHARE) throw outOfMemory('The statement has nearly filled the JavaScript heap.');
  }

  private refusal(): SqlError {
    const megabytes = (sizeBytes: number): string => `${Math.round(sizeBytes / 2 ** 20)} MB`;
    const [used, budget, critical] = [this.account.usedBytes, this.budgetBytes, this.criticalBytes].map(megabytes);
    return outOfMemory(`The server uses ${used} of its budget of ${budget}, and refuses writes above ${critical}.`);
  }
}
