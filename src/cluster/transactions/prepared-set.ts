import type { Task } from '../../engine/execution/task.js';
import type { Transaction } from '../../engine/transactions/transaction.js';
import { SqlError } from '../../sql/sql-error.js';
import { BusyMap } from '../busy-map.js';
import type { Attempt } from './attempt.js';
import type { CommittedRecord } from './prepared-records.js';

/** This member's part of an attempt, from its promise to commit until readers may go on. */
export class Prepared {
  /** `flushing` and `ending` are waits for the disk. Once it is `ended`, its transaction is no longer its own. */
  state: 'flushing' | 'prepared' | 'ending' | 'ended' = 'flushing';
  readonly sinceMs = performance.now();
  /**
   * This member coordinates it, and has not chosen its stamp. So no client has seen it, and it will come after every
   * snapshot that is read here meanwhile.
   */
  isUndecided = false;
  readonly wakers = new Set<() => void>();

  constructor(
    readonly attempt: Attempt,
    readonly transaction: Transaction,
    /** The commit's stamp will be no lower. */
    readonly stamp: number,
  ) {}

  touches(table: number, buckets: Uint8Array | null): boolean {
    const write = this.attempt.writes.find((each) => each.table === table);
    // A replicated table's one bucket is read with those of any other table.
    return (
      write !== undefined && (buckets === null || write.buckets.some((bucket) => bucket === 0 || buckets[bucket] === 1))
    );
  }
}

/** The commits that are under way here, and those that have ended but may still be asked about. */
export class PreparedSet {
  readonly byId = new BusyMap<string, Prepared>();
  readonly committed = new Map<string, CommittedRecord & { readonly isDurable: boolean; readonly sinceMs: number }>();
  /** How many have been committed without their coordinator's stamp. A snapshot from before one may be torn. */
  guessCount = 0;
  private readonly byTable = new BusyMap<number, Set<Prepared>>();
  private readonly transactions = new BusyMap<Transaction, Prepared>();

  constructor(private readonly patienceMs: number) {}

  has(transaction: Transaction): boolean {
    return this.transactions.has(transaction);
  }

  add(prepared: Prepared): void {
    this.byId.set(prepared.attempt.id, prepared);
    this.transactions.set(prepared.transaction, prepared);
    for (const { table } of prepared.attempt.writes)
      this.byTable.set(table, (this.byTable.get(table) ?? new Set()).add(prepared));
  }

  /** The attempt's coordinator, which is this member, has chosen its stamp or has given it up. */
  holdReaders(id: string): void {
    const prepared = this.byId.get(id);
    if (prepared !== undefined) prepared.isUndecided = false;
  }

  /** Its transaction has committed, or may be rolled back. Readers wait on until `remove`. */
  end(prepared: Prepared): void {
    prepared.state = 'ended';
    this.byId.delete(prepared.attempt.id);
    this.transactions.delete(prepared.transaction);
  }

  remove(prepared: Prepared): void {
    for (const { table } of prepared.attempt.writes) {
      const others = this.byTable.get(table);
      others?.delete(prepared);
      if (others?.size === 0) this.byTable.delete(table);
    }
    for (const wake of prepared.wakers) wake();
  }

  /**
   * Waits for those that are here now, change these buckets of these tables, and may commit by the stamp. Null is all.
   * A snapshot need not wait for the undecided.
   */
  *outlast(tables: readonly number[] | null, buckets: Uint8Array | null, stamp: number, isSnapshot = false): Task {
    if (this.byTable.size === 0) return;
    const awaited = new Set<Prepared>();
    for (const table of tables ?? this.byTable.keys()) {
      for (const prepared of this.byTable.get(table) ?? []) {
        if (isSnapshot && prepared.isUndecided) continue;
        if (prepared.stamp <= stamp && prepared.touches(table, buckets)) awaited.add(prepared);
      }
    }
    if (awaited.size === 0) return;
    let timer: NodeJS.Timeout | undefined;
    let wake = (): void => {};
    let leftCount = awaited.size;
    try {
      yield new Promise<void>((resolve, reject) => {
        wake = () => --leftCount === 0 && resolve();
        for (const { wakers } of awaited) wakers.add(wake);
        timer = setTimeout(() => reject(inDoubt()), this.patienceMs);
      });
    } finally {
      clearTimeout(timer);
      for (const { wakers } of awaited) wakers.delete(wake);
    }
  }
}

function inDoubt(): SqlError {
  return new SqlError('55000', 'the rows are held by a transaction whose outcome is not known yet', {
    hint: 'It is waiting for a member that is away, or for a disk. See sys.members.',
  });
}
