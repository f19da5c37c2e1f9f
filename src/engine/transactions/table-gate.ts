import type { TableStore } from '../../storage/table/table-store.js';
import { GateShares } from './gate-shares.js';
import type { Transaction } from './transaction.js';

/** The statements that began to read a table between two changes of its definition. */
export class ReaderGroup {
  private count = 0;
  private onEmpty: (() => void) | null = null;

  enter(): this {
    this.count++;
    return this;
  }

  leave(): void {
    if (--this.count === 0) this.onEmpty?.();
  }

  whenEmpty(action: () => void): void {
    if (this.count === 0) action();
    else this.onEmpty = action;
  }
}

const gates = new WeakMap<TableStore, TableGate>();

/**
 * Keeps DDL and writes apart on one table. Writers share the gate, and DDL claims it, each until its
 * transaction ends. Readers never wait: what DDL removes is freed when the readers before it are done.
 */
export class TableGate {
  readers = new ReaderGroup();
  private readonly shares = new GateShares();
  private claimant: Transaction | null = null;
  /** The claimant has outlasted the writers of every member of the cluster. */
  private isSealed = false;

  private constructor(private readonly store: TableStore) {}

  static of(store: TableStore): TableGate {
    let gate = gates.get(store);
    if (gate === undefined) {
      gate = new TableGate(store);
      gates.set(store, gate);
    }
    return gate;
  }

  /**
   * Lets a writer in, or returns the transaction that it must wait for. One that `isAdmitted` has passed the gate on
   * the member that coordinates it, so DDL is waiting for it there, and it must not be kept waiting here.
   */
  tryShare(transaction: Transaction, isAdmitted = false): Transaction | null {
    if (this.shares.has(transaction)) return null;
    if (this.claimant !== null && this.claimant !== transaction && (this.isSealed || !isAdmitted)) return this.claimant;
    this.shares.add(transaction, this.store);
    return null;
  }

  /** Shuts out new writers. Returns a transaction that must still be waited for, if there is one. */
  tryClaim(transaction: Transaction): Transaction | null {
    if (this.claimant === null) {
      this.claimant = transaction;
      const leave = (): void => {
        this.claimant = null;
        this.isSealed = false;
      };
      transaction.effects.push({ commit: leave, undo: leave });
    }
    if (this.claimant !== transaction) return this.claimant;
    return this.shares.holderOtherThan(transaction);
  }

  /** For the claimant, once `tryClaim` has returned null on every member. */
  seal(): void {
    this.isSealed = true;
  }

  isSealedBy(transaction: Transaction): boolean {
    return this.isSealed && this.claimant === transaction;
  }

  /** How a transaction holds the gate, if it does. */
  modeOf(transaction: Transaction): 'shared' | 'exclusive' | null {
    if (this.claimant === transaction) return 'exclusive';
    return this.shares.has(transaction) ? 'shared' : null;
  }

  /** Runs `action` once every statement that is reading the table now has ended. */
  afterReaders(action: () => void): void {
    const earlier = this.readers;
    // The new group waits for the old one, so that actions run in order.
    const later = new ReaderGroup().enter();
    this.readers = later;
    earlier.whenEmpty(() => {
      action();
      later.leave();
    });
  }
}
