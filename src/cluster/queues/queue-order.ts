import type { Table } from '../../engine/catalog/relation.js';
import type { Task } from '../../engine/execution/task.js';
import type { Transaction } from '../../engine/transactions/transaction.js';
import type { TableStore } from '../../storage/table/table-store.js';
import { reroute } from '../cluster-errors.js';
import type { MemberContext } from '../member-context.js';
import { nameOf } from '../placement/route.js';
import { Signal } from '../signal.js';
import { BUCKET } from './queue-rows.js';

/** A snapshot that this member has no part in is taken to last no longer than this. */
const KEEP_MICROS = 60_000_000;
const PRUNE_STEP = 1024;

/** A transaction's stamp in the queue, that of its commit, and the clock's reading when it was noted. */
type Commit = readonly [queued: number, committed: number, noted: number];

const orders = new WeakMap<TableStore, QueueOrder>();

/**
 * Puts the transactions that add to one queue in order, on its primary. Each asks for a stamp just before it prepares,
 * while it holds its rows' locks, so the order respects that of the commits to any row. Delivery stops short of the
 * oldest stamp that is still open, so stamps only rise along it, which archives rely on.
 */
export class QueueOrder {
  /** Fired when a transaction has ended. */
  readonly moved = new Signal();
  /** Oldest first. */
  private readonly open = new Set<number>();
  private readonly commits: Commit[] = [];

  private constructor(private readonly context: MemberContext) {}

  static of(context: MemberContext, { store }: Table): QueueOrder {
    const order = orders.get(store) ?? new QueueOrder(context);
    orders.set(store, order);
    return order;
  }

  /** Every transaction with a lower stamp has ended. */
  get horizon(): number {
    for (const stamp of this.open) return stamp;
    return this.context.clock.last + 1;
  }

  /** Gives the transaction its stamp, and keeps the queue's primary here until it ends. */
  *enter(transaction: Transaction, table: Table, isReadBack: boolean): Task<number> {
    const { holdings, changed, patienceMs, membership, clock } = this.context;
    const holding = holdings.ofStore(table.store);
    const isOpen = yield* changed.until(() => holding.isOpenTo(transaction, [BUCKET]), patienceMs);
    if (!isOpen || holding.primary[BUCKET] !== 1 || !membership.isServing) throw reroute(`${nameOf(table)} has moved`);
    holding.claim(transaction, [BUCKET]);
    const stamp = clock.tick();
    this.open.add(stamp);
    const undo = (): void => {
      this.open.delete(stamp);
      this.moved.fire();
    };
    const commit = (): void => {
      if (isReadBack) this.noteCommit(stamp, transaction.versions.at(-1)?.stamp ?? stamp);
      undo();
    };
    transaction.effects.push({ commit, undo });
    return stamp;
  }

  /** The stamps up to a snapshot's whose transactions committed after it. */
  unseenAt(stamp: number): number[] {
    const unseen: number[] = [];
    for (let at = this.commits.length - 1; at >= 0 && this.commits[at][2] > stamp; at--) {
      const [queued, committed] = this.commits[at];
      if (queued <= stamp && committed > stamp) unseen.push(queued);
    }
    return unseen;
  }

  /** A pair matters only to a snapshot between its two stamps. */
  private noteCommit(queued: number, committed: number): void {
    const { clock, services } = this.context;
    if (this.commits.push([queued, committed, clock.last]) % PRUNE_STEP !== 0) return;
    const isNeeded = ([, , noted]: Commit): boolean =>
      noted >= clock.last - KEEP_MICROS || !services.storage.timeline.isSeenByAll(noted, true);
    this.commits.splice(0, this.commits.findIndex(isNeeded));
  }
}
