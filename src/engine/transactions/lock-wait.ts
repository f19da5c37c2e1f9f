import { SqlError } from '../../sql/sql-error.js';
import type { Task } from '../execution/task.js';
import type { Transaction } from './transaction.js';

export function deadlock(detail: string): SqlError {
  return new SqlError('40P01', 'deadlock detected', { detail, hint: 'Run the transaction again.' });
}

/**
 * Waits until `holder` frees some of its locks; the caller then tries again. A transaction waits for one
 * other at most, so a deadlock is a loop in that chain, and the wait that would close it fails at once.
 * A timeout of 0 is none.
 */
export function* waitForRelease(waiter: Transaction, holder: Transaction, timeoutMs: number): Task {
  for (let next: Transaction | null = holder; next !== null; next = next.waitingFor) {
    if (next !== waiter) continue;
    throw deadlock(`Transaction ${waiter.id} would wait for transaction ${holder.id}, which is waiting for it.`);
  }
  let timer: NodeJS.Timeout | undefined;
  let withdraw: (() => void) | undefined;
  waiter.waitingFor = holder;
  try {
    yield new Promise<void>((resolve, reject) => {
      waiter.failWait = reject;
      withdraw = holder.onRelease(() => {
        waiter.waitingFor = null;
        resolve();
      });
      if (timeoutMs === 0) return;
      timer = setTimeout(() => reject(new SqlError('55P03', 'canceling statement due to lock timeout')), timeoutMs);
    });
  } finally {
    waiter.waitingFor = null;
    waiter.failWait = null;
    withdraw?.();
    clearTimeout(timer);
  }
}
