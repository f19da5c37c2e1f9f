import { destroyOldest, projectedBytes } from '../../engine/eviction/destroy-excess.js';
import { TableGate } from '../../engine/transactions/table-gate.js';
import { SqlError } from '../../sql/sql-error.js';
import type { TableStore } from '../../storage/table/table-store.js';
import type { MemberContext } from '../member-context.js';

/** How far the rows whose primary is here are over the table's limits. Spare copies follow their primaries. */
function excessOf(store: TableStore): { readonly rows: number; readonly bytes: number } | null {
  const { eviction, counts } = store;
  if (eviction?.action !== 'destroy' || store.isClosed) return null;
  const ownRows = counts.ownTotal;
  const ownBytes = ownRows === 0 ? 0 : (projectedBytes(store) * ownRows) / Math.max(ownRows, counts.projectedTotal);
  const excess = { rows: ownRows - eviction.maxRows, bytes: ownBytes - eviction.maxBytes };
  return excess.rows > 0 || excess.bytes > 0 ? excess : null;
}

/** EVICTACTION DESTROY in a cluster. Rows are destroyed by a transaction of their own, one at a time for each table. */
export class Trimmer {
  private readonly rounds = new Map<TableStore, { readonly running: Promise<void>; next: Promise<void> | null }>();

  constructor(private readonly context: MemberContext) {}

  /** Null if no table is over its limit. It does not reject: rows that cannot go now stay until the next call. */
  trim(stores: Iterable<TableStore>): Promise<unknown> | null {
    let rounds: Promise<void>[] | null = null;
    for (const store of stores) {
      if (excessOf(store) === null) continue;
      const round = this.rounds.get(store);
      rounds ??= [];
      if (round === undefined) rounds.push(this.start(store));
      else {
        round.next ??= round.running.then(() => this.rounds.get(store)?.running ?? this.start(store));
        rounds.push(round.next);
      }
    }
    return rounds && Promise.all(rounds);
  }

  private start(store: TableStore): Promise<void> {
    const running = Promise.resolve()
      .then(() => this.destroyExcess(store))
      .catch((error: unknown) => {
        if (!(error instanceof SqlError)) this.context.explain(error);
      })
      .finally(() => this.rounds.delete(store));
    this.rounds.set(store, { running, next: null });
    return running;
  }

  private async destroyExcess(store: TableStore): Promise<void> {
    const { services, membership } = this.context;
    const excess = excessOf(store);
    if (excess === null || !membership.isServing) return;
    const transaction = services.committer.begin();
    if (TableGate.of(store).tryShare(transaction) !== null) return;
    destroyOldest(transaction, store, excess.rows, excess.bytes);
    await services.committer.commit(transaction);
  }
}
