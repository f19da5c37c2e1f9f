import { setImmediate } from 'node:timers/promises';
import type { Row } from '../../sql/types/value.js';
import { KIND_MASK, PLAIN, VERSIONED } from '../../storage/rows/row-state.js';
import { NONE } from '../../storage/rows/row-store.js';
import type { TableStore } from '../../storage/table/table-store.js';
import type { Committer } from '../transactions/committer.js';
import { TableGate } from '../transactions/table-gate.js';
import type { Transaction } from '../transactions/transaction.js';
import { RowDestroyer } from './row-destroyer.js';

/** Which rows a sweep removes. */
export interface SweepTest {
  readonly tally: 'destroyedRows' | 'expiredRows';
  /** Called before each step, with its transaction. */
  begin?(transaction: Transaction): void;
  matchesSlot(slot: number): boolean;
  matchesRow(row: Row): boolean;
  /** A row was passed over because a transaction holds it. */
  skipped?(): void;
}

/** A step ends after this long, or with this many rows to remove. */
const STEP_MS = 2;
const STEP_ROWS = 2048;
const STEP_BYTES = 1024 * 1024;

/**
 * One pass over a table, in memory and then on disk, that removes the rows that match. Each step is a short
 * transaction, and no snapshot is held between steps, so it needs little memory and holds up no one. A row that is
 * locked, or that moves to where the pass has been, is left for the next pass.
 */
export class TableSweep {
  /** The time that its steps have taken. */
  busyMs = 0;
  isCancelled = false;
  private nextSlot = 0;
  private diskKey: Uint8Array | null = null;
  private stepEndMs = 0;
  private stepBytes = 0;

  constructor(
    private readonly store: TableStore,
    private readonly test: SweepTest,
    private readonly committer: Committer,
  ) {}

  /** Resolves with whether the pass was completed. It is given up when DDL claims the table. */
  async run(): Promise<boolean> {
    for (let isDone = false; !isDone; ) {
      if (this.isCancelled || this.store.isClosed) return false;
      const startMs = performance.now();
      const transaction = this.committer.begin();
      if (TableGate.of(this.store).tryShare(transaction) !== null) return false;
      this.stepEndMs = startMs + STEP_MS;
      this.stepBytes = 0;
      try {
        this.test.begin?.(transaction);
        const destroyer = new RowDestroyer(transaction, this.store, this.test.tally);
        isDone = this.sweepMemory(destroyer) && this.sweepDisk(destroyer);
      } catch (error) {
        transaction.rollback();
        throw error;
      }
      const wait = this.committer.commit(transaction);
      this.busyMs += performance.now() - startMs;
      await (wait ?? setImmediate());
    }
    return true;
  }

  private isStepOver({ count }: RowDestroyer): boolean {
    return count >= STEP_ROWS || this.stepBytes >= STEP_BYTES || performance.now() >= this.stepEndMs;
  }

  private visit(destroyer: RowDestroyer, slot: number): void {
    if (!destroyer.canDestroy(slot)) {
      if (this.store.versions.versionOf(slot)?.owner) this.test.skipped?.();
    } else if (this.test.matchesSlot(slot)) {
      this.stepBytes += destroyer.destroy(slot);
    }
  }

  /** Like `sweepDisk`, returns whether it has reached the end. */
  private sweepMemory(destroyer: RowDestroyer): boolean {
    const { rows } = this.store.resident;
    while (this.nextSlot < rows.endSlot) {
      const slot = this.nextSlot++;
      const kind = rows.state(slot) & KIND_MASK;
      if (kind === PLAIN || kind === VERSIONED) this.visit(destroyer, slot);
      if ((slot % 64 === 63 || this.stepBytes >= STEP_BYTES) && this.isStepOver(destroyer)) return false;
    }
    this.nextSlot = Number.POSITIVE_INFINITY;
    return true;
  }

  private sweepDisk(destroyer: RowDestroyer): boolean {
    const { overflow, resident } = this.store;
    if (overflow === null || (overflow.coldRows === 0 && this.diskKey === null)) return true;
    for (const stored of overflow.image.rowsAfter(this.diskKey)) {
      this.diskKey = stored.key;
      const slot = resident.find(resident.keyOrder.keyOfRow(stored.row));
      if (slot !== NONE) this.visit(destroyer, slot);
      else if (this.store.counts.isOwnRow(stored.row) && this.test.matchesRow(stored.row))
        this.stepBytes += destroyer.destroy(overflow.bringBack(stored));
      if (this.isStepOver(destroyer)) return false;
    }
    return true;
  }
}
