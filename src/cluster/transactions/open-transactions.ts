import type { Transaction } from '../../engine/transactions/transaction.js';
import { BusyMap } from '../busy-map.js';
import type { MemberContext } from '../member-context.js';
import { Coordinator } from './coordinator.js';

/** The transactions of the cluster that have a part here. */
export class OpenTransactions {
  /** By this member's part of each, its id in the cluster. Of two ids, the greater is the younger transaction's. */
  readonly ids = new BusyMap<Transaction, string>();
  /** By id, the attempts that this member is coordinating: null until one has committed, and then its stamp. */
  readonly attempts = new BusyMap<string, number | null>();
  private readonly coordinators = new BusyMap<Transaction, Coordinator>();

  coordinatorOf(transaction: Transaction): Coordinator | undefined {
    return this.coordinators.get(transaction);
  }

  /** A rollback to before the first call forgets the coordinator, with all that it did. */
  coordinate(context: MemberContext, transaction: Transaction): Coordinator {
    const known = this.coordinators.get(transaction);
    if (known !== undefined) return known;
    const coordinator = new Coordinator(context, transaction);
    this.coordinators.set(transaction, coordinator);
    this.ids.set(transaction, coordinator.id);
    const forget = (): void => {
      this.coordinators.delete(transaction);
      this.ids.delete(transaction);
    };
    transaction.effects.push({ commit: forget, undo: forget });
    return coordinator;
  }
}
