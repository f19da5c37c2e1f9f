import type { Table } from '../../engine/catalog/relation.js';
import { type Bindings, Execution } from '../../engine/execution/execution.js';
import type { Emit } from '../../engine/execution/plan.js';
import type { StatementScope } from '../../engine/execution/statement-scope.js';
import { forEachRow, scanCursor } from '../../engine/execution/table-rows.js';
import { PAGE_FULL, type Task } from '../../engine/execution/task.js';
import { TableGate } from '../../engine/transactions/table-gate.js';
import type { Transaction } from '../../engine/transactions/transaction.js';
import { Snapshot } from '../../storage/versions/snapshot.js';
import { reroute } from '../cluster-errors.js';
import type { MemberContext } from '../member-context.js';
import { bucketCountOf } from '../placement/placement.js';
import { nameOf, route } from '../placement/route.js';
import { bucketMask } from './bucket-mask.js';
import { PinnedPoint } from './pinned-point.js';

const WHOLE_TABLE = [0];

/** A read of some of the buckets that this member has. */
export interface LocalRead {
  readonly scope: StatementScope;
  readonly transaction: Transaction;
  readonly command: number;
  readonly bindings: Bindings;
  /** The table that `buckets` are of, and all that are read. */
  readonly table: Table;
  readonly tables: readonly Table[];
  readonly buckets: readonly number[];
  /** Null if no other member is read, so that the snapshot can be chosen here. */
  readonly at: { readonly pin: PinnedPoint; readonly stamp: number } | null;
}

/**
 * Throws unless this member has all that was committed to the buckets up to the stamp. Any copy that is in sync
 * will do: every commit is prepared on it, and while its lease lasts only the member itself gives it up.
 */
export function checkReadable(
  context: MemberContext,
  tables: readonly Table[],
  buckets: readonly number[],
  stamp: number,
): void {
  const { holdings, membership, view } = context;
  if (!membership.isServing) throw reroute(`${view.nameOf(membership.number)} is not serving`);
  for (const table of tables) {
    const holding = holdings.ofStore(table.store);
    for (const bucket of table.definition.distribution.kind === 'replicated' ? WHOLE_TABLE : buckets) {
      if (holding.canRead(bucket, stamp)) continue;
      route(context, table, [bucket]);
      throw reroute(
        `${view.nameOf(membership.number)} has no complete copy of bucket ${bucket} of table ${nameOf(table)}`,
      );
    }
  }
}

export function* readHere(context: MemberContext, read: LocalRead, run: (execution: Execution) => Task): Task {
  const { transaction, tables, at } = read;
  const mask = bucketMask(bucketCountOf(read.table.definition), read.buckets);
  const ids = tables.map(({ definition }) => definition.id);
  const readers = tables.map(({ store }) => TableGate.of(store).readers.enter());
  let own: PinnedPoint | null = null;
  try {
    if (at === null) own = yield* PinnedPoint.take(context, ids, mask);
    const stamp = at?.stamp ?? context.clock.last;
    const point = yield* (at?.pin ?? (own as PinnedPoint)).readAt(stamp, ids, mask);
    checkReadable(context, tables, read.buckets, stamp);
    const execution = new Execution(
      read.scope,
      transaction,
      read.bindings,
      0,
      new Snapshot(point, transaction, read.command),
    );
    execution.buckets = mask;
    execution.checkSnapshot();
    for (const { store } of tables) store.expiry?.useTable(execution.snapshot.nowMs, false);
    yield* execution.within(run(execution));
  } finally {
    own?.release();
    for (const group of readers) group.leave();
  }
}

function* pageFull(): Task {
  yield PAGE_FULL;
}

/** Every stored row of the execution's buckets. */
export function scanBuckets(execution: Execution, { store }: Table, emit: Emit): Task {
  return forEachRow(execution, store, scanCursor(store, execution.snapshot), (row) =>
    execution.buckets?.[store.counts.bucketOfRow(row)] === 1 && emit(row) ? pageFull() : undefined,
  );
}
