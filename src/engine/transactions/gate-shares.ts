import type { TableStore } from '../../storage/table/table-store.js';
import type { Effect, Transaction } from './transaction.js';

/** One transaction's share of one gate. It is a link in the list of each, and leaves both as its transaction ends. */
export class GateShare implements Effect {
  earlier: GateShare | null = null;
  later: GateShare | null = null;
  /** The share that the transaction took before this one. */
  readonly previous: GateShare | null;

  constructor(
    readonly transaction: Transaction,
    readonly gate: GateShares,
  ) {
    this.previous = transaction.lastShare;
  }

  commit(): void {
    this.gate.remove(this);
    this.transaction.lastShare = null;
  }

  undo(): void {
    this.gate.remove(this);
    this.transaction.lastShare = this.previous;
    this.transaction.stores.pop();
  }
}

/** The transactions that share one table's gate, oldest first. A `Set` would be rebuilt every few writes. */
export class GateShares {
  private first: GateShare | null = null;
  private last: GateShare | null = null;

  has(transaction: Transaction): boolean {
    let share = transaction.lastShare;
    while (share !== null && share.gate !== this) share = share.previous;
    return share !== null;
  }

  add(transaction: Transaction, store: TableStore): void {
    const share = new GateShare(transaction, this);
    share.earlier = this.last;
    if (this.last === null) this.first = share;
    else this.last.later = share;
    this.last = share;
    transaction.lastShare = share;
    transaction.stores.push(store);
    transaction.effects.push(share);
  }

  remove({ earlier, later }: GateShare): void {
    if (earlier === null) this.first = later;
    else earlier.later = later;
    if (later === null) this.last = earlier;
    else later.earlier = earlier;
  }

  holderOtherThan(transaction: Transaction): Transaction | null {
    const share = this.first?.transaction === transaction ? this.first.later : this.first;
    return share?.transaction ?? null;
  }
}
