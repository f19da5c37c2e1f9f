import type { Execution } from '../../engine/execution/execution.js';
import type { Task } from '../../engine/execution/task.js';
import type { Transaction } from '../../engine/transactions/transaction.js';

/** What a lock is reckoned to cost, beside its name. */
const LOCK_BYTES = 160;

/** Locks on values of unique keys that leave out the partition key. Each value has one member that is asked. */
export class KeyLocks {
  private readonly holders = new Map<string, Transaction>();

  /** Holds it until the transaction ends. */
  *lock(execution: Execution, name: string): Task {
    const { transaction } = execution;
    const { budget } = execution.scope.services;
    for (let holder = this.holders.get(name); holder; holder = this.holders.get(name)) {
      if (holder === transaction) return;
      yield* execution.waitFor(holder);
    }
    const sizeBytes = LOCK_BYTES + name.length;
    budget.reserve(sizeBytes);
    this.holders.set(name, transaction);
    const release = (): void => {
      this.holders.delete(name);
      budget.account.charge(-sizeBytes);
    };
    transaction.effects.push({ commit: release, undo: release });
  }
}
