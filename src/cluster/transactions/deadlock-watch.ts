import { deadlock } from '../../engine/transactions/lock-wait.js';
import type { Transaction } from '../../engine/transactions/transaction.js';
import type { MemberContext } from '../member-context.js';

type Wait = [waiter: string, holder: string];

export function waitsHere({ transactions: { ids } }: MemberContext): Wait[] {
  const waits: Wait[] = [];
  for (const [{ waitingFor }, id] of ids) {
    const holder = waitingFor && ids.get(waitingFor);
    if (holder && holder !== id) waits.push([id, holder]);
  }
  return waits;
}

/** Whether the waits lead from `holder` back to `waiter` through older transactions only. */
function isYoungestOfLoop(waiter: string, holder: string, holdersOf: ReadonlyMap<string, readonly string[]>): boolean {
  const reached = new Set([holder]);
  for (const id of reached) {
    if (id === waiter) return true;
    if (id < waiter) for (const next of holdersOf.get(id) ?? []) reached.add(next);
  }
  return false;
}

/**
 * Finds deadlocks across members. A member that has had a waiter for a whole tick asks all for their waits.
 * The youngest transaction of a loop fails, on the member where it waits, so each loop has one victim.
 */
export class DeadlockWatch {
  private waiting = new Map<Transaction, Transaction>();
  private isAsking = false;

  constructor(private readonly context: MemberContext) {}

  tick(): void {
    const before = this.waiting;
    this.waiting = new Map();
    for (const transaction of this.context.transactions.ids.keys()) {
      if (transaction.waitingFor !== null) this.waiting.set(transaction, transaction.waitingFor);
    }
    const stuck = [...this.waiting].filter(([waiter, holder]) => before.get(waiter) === holder);
    if (stuck.length === 0 || this.isAsking) return;
    this.isAsking = true;
    void this.breakLoops(stuck).finally(() => {
      this.isAsking = false;
    });
  }

  private async breakLoops(stuck: readonly [Transaction, Transaction][]): Promise<void> {
    const { peers, membership, transactions } = this.context;
    const others = membership.others();
    const answers = await Promise.all(others.map((member) => peers.ask(member, 'waits', null).catch((): Wait[] => [])));
    const holdersOf = new Map<string, string[]>();
    for (const [waiter, holder] of [...answers.flat(), ...waitsHere(this.context)]) {
      holdersOf.set(waiter, [...(holdersOf.get(waiter) ?? []), holder]);
    }
    for (const [waiter, holder] of stuck) {
      const [waiterId, holderId] = [transactions.ids.get(waiter), transactions.ids.get(holder)];
      if (waiter.waitingFor !== holder || !waiterId || !holderId || waiterId === holderId) continue;
      if (!isYoungestOfLoop(waiterId, holderId, holdersOf)) continue;
      waiter.failWait?.(deadlock('The transaction and another are waiting for each other on different members.'));
    }
  }
}
