import { SqlError } from '../../sql/sql-error.js';
import type { Task } from '../execution/task.js';
import type { Transaction } from './transaction.js';

const MAX_LOCKS_PER_CONNECTION = 10_000;

export interface LockRequest {
  readonly connectionId: number;
  readonly key: string;
  readonly shared: boolean;
  /** The transaction whose end frees the lock. Without one, it is held until it is unlocked. */
  readonly transaction?: Transaction;
}

/** One connection's hold on one key. It can be taken many times, and must be unlocked as often. */
interface Hold {
  readonly request: LockRequest;
  count: number;
  /** Gives it back to the cluster. */
  free?: () => void;
}

/** The cluster's advisory locks. */
export interface SharedLocks {
  /** Gives the function that frees the lock, or without `waits` null if another connection has it. */
  acquire(request: LockRequest, waits: boolean, timeoutMs: number): Task<(() => void) | null>;
}

/** Locks on numbers that mean something only to the application. Waiters are not served in any order. */
export class AdvisoryLocks {
  private readonly holdsByKey = new Map<string, Set<Hold>>();
  private readonly holdsByConnection = new Map<number, Set<Hold>>();
  private readonly waiters = new Map<number, { readonly request: LockRequest; readonly wake: () => void }>();

  tryLock(request: LockRequest): boolean {
    if (this.blockersOf(request).length > 0) return false;
    const { connectionId, key, transaction } = request;
    const held = this.find(request);
    if (held !== undefined) {
      held.count++;
      return true;
    }
    const own = this.holdsByConnection.get(connectionId) ?? new Set();
    if (own.size >= MAX_LOCKS_PER_CONNECTION) {
      throw new SqlError('54000', `a connection may hold at most ${MAX_LOCKS_PER_CONNECTION} advisory locks`);
    }
    const hold = { request, count: 1 };
    this.holdsByConnection.set(connectionId, own.add(hold));
    this.holdsByKey.set(key, (this.holdsByKey.get(key) ?? new Set<Hold>()).add(hold));
    transaction?.effects.push({ commit: () => this.release(hold), undo: () => this.release(hold) });
    return true;
  }

  /** A timeout of 0 is none. */
  *lock(request: LockRequest, timeoutMs: number): Task {
    const deadlineMs = performance.now() + timeoutMs;
    while (!this.tryLock(request)) {
      this.refuseDeadlock(request);
      let timer: NodeJS.Timeout | undefined;
      try {
        yield new Promise<void>((wake, reject) => {
          this.waiters.set(request.connectionId, { request, wake });
          if (timeoutMs === 0) return;
          const timeOut = (): void => reject(new SqlError('55P03', 'canceling statement due to lock timeout'));
          timer = setTimeout(timeOut, Math.max(0, deadlineMs - performance.now()));
        });
      } finally {
        // In a cluster, the connection's next wait may have begun before this one has heard that it was given up.
        if (this.awaitedBy(request.connectionId) === request) this.waiters.delete(request.connectionId);
        clearTimeout(timer);
      }
    }
  }

  /** For a member of a cluster, which decides. The lock is then held here too, where it is counted and unlocked. */
  *lockInCluster(cluster: SharedLocks, request: LockRequest, waits: boolean, timeoutMs: number): Task<boolean> {
    if (this.find(request) !== undefined) return this.tryLock(request);
    let free: (() => void) | null;
    try {
      if (waits) this.waiters.set(request.connectionId, { request, wake: () => {} });
      free = yield* cluster.acquire(request, waits, timeoutMs);
    } finally {
      this.waiters.delete(request.connectionId);
    }
    if (free === null) return false;
    try {
      // Only a connection that has lost its locks, and is being closed, can still be in the way.
      if (waits) yield* this.lock(request, timeoutMs);
      else if (!this.tryLock(request)) return false;
      (this.find(request) as Hold).free = free;
      free = null;
      return true;
    } finally {
      free?.();
    }
  }

  /** False if the connection does not hold it. */
  unlock(request: LockRequest): boolean {
    const hold = this.find(request);
    if (hold !== undefined && --hold.count === 0) this.release(hold);
    return hold !== undefined;
  }

  /** Leaves the locks that a transaction holds. */
  unlockAll(connectionId: number): void {
    for (const hold of this.holdsByConnection.get(connectionId) ?? []) {
      if (hold.request.transaction === undefined) this.release(hold);
    }
  }

  holders(): number[] {
    return [...this.holdsByConnection.keys()];
  }

  heldBy(connectionId: number): LockRequest[] {
    return Array.from(this.holdsByConnection.get(connectionId) ?? [], ({ request }) => request);
  }

  awaitedBy(connectionId: number): LockRequest | undefined {
    return this.waiters.get(connectionId)?.request;
  }

  private holdsOn(key: string): Hold[] {
    return [...(this.holdsByKey.get(key) ?? [])];
  }

  private find({ connectionId, key, shared, transaction }: LockRequest): Hold | undefined {
    return this.holdsOn(key).find(
      ({ request }) =>
        request.connectionId === connectionId && request.shared === shared && request.transaction === transaction,
    );
  }

  blockersOf({ connectionId, key, shared }: LockRequest): number[] {
    return this.holdsOn(key)
      .filter(({ request }) => request.connectionId !== connectionId && !(shared && request.shared))
      .map(({ request }) => request.connectionId);
  }

  private refuseDeadlock(request: LockRequest): void {
    const awaited = new Set(this.blockersOf(request));
    for (const connectionId of awaited) {
      const waiter = this.waiters.get(connectionId);
      if (waiter !== undefined) for (const blocker of this.blockersOf(waiter.request)) awaited.add(blocker);
    }
    if (!awaited.has(request.connectionId)) return;
    throw new SqlError('40P01', 'deadlock detected', {
      detail: `The holder of the advisory lock ${request.key} is waiting for one that this connection holds.`,
    });
  }

  private release(hold: Hold): void {
    const { connectionId, key } = hold.request;
    removeFrom(this.holdsByKey, key, hold);
    removeFrom(this.holdsByConnection, connectionId, hold);
    hold.free?.();
    for (const { request, wake } of this.waiters.values()) if (request.key === key) wake();
  }
}

function removeFrom<Key>(groups: Map<Key, Set<Hold>>, key: Key, hold: Hold): void {
  const group = groups.get(key);
  if (group?.delete(hold) && group.size === 0) groups.delete(key);
}
