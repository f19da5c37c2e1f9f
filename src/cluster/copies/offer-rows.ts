import type { Table } from '../../engine/catalog/relation.js';
import { type Execution, NO_BINDINGS } from '../../engine/execution/execution.js';
import type { Emit } from '../../engine/execution/plan.js';
import { forEachRow, scanCursor } from '../../engine/execution/table-rows.js';
import { PAGE_FULL, type Task } from '../../engine/execution/task.js';
import { TableGate } from '../../engine/transactions/table-gate.js';
import type { Transaction } from '../../engine/transactions/transaction.js';
import type { Row } from '../../sql/types/value.js';
import { NONE } from '../../storage/rows/row-store.js';
import { catchUpWith } from '../calls/catch-up-with.js';
import type { BodyOf, Handlers } from '../calls/methods.js';
import { remoteScope } from '../calls/remote-scope.js';
import { reroute } from '../cluster-errors.js';
import type { MemberContext } from '../member-context.js';
import { PagedTask } from '../reads/paged-task.js';
import { readHere } from '../reads/read-here.js';
import { ServedStream } from '../reads/served-stream.js';

/** Writers of a page's rows wait while it is copied, so pages are small. */
const PAGE_ROWS = 1024;

/**
 * Emits the newest form of each row, and keeps a page's rows locked until the next is asked for. So a change reaches
 * the new copy either before the row does, or after it. It waits for a lock only while it holds none.
 */
function* offerLocked(execution: Execution, { store }: Table, emit: Emit): Task {
  const locks = execution.transaction;
  function* endPage(): Task {
    yield PAGE_FULL;
    locks.rollback();
  }
  function* offer(key: Row): Task {
    store.overflow?.settleIfFarOver();
    for (let slot = store.probe.locate(key); slot !== NONE; slot = store.probe.locate(key)) {
      const holder = store.versions.versionOf(slot)?.owner as Transaction | null | undefined;
      if (holder) {
        yield* locks.versions.length > 0 ? endPage() : execution.waitFor(holder);
        continue;
      }
      if (store.versions.isDeleted(slot) || execution.buckets?.[store.counts.bucketOf(slot)] !== 1) return;
      const count = locks.versions.push(store.versions.lock(slot, locks, 0));
      if (emit(store.resident.rows.read(slot)) || count >= PAGE_ROWS) yield* endPage();
      return;
    }
  }
  yield* forEachRow(execution, store, scanCursor(store, execution.snapshot), (row) =>
    execution.buckets?.[store.counts.bucketOfRow(row)] === 1 ? offer(store.resident.keyOrder.keyOfRow(row)) : undefined,
  );
  if (locks.versions.length > 0) yield* endPage();
}

/** The primary's side of filling another member's copies. */
export function offerHandlers(context: MemberContext): Handlers<'offer'> {
  const { services, versions, holdings } = context;
  return {
    offer: (caller, { stream, revision, catalogVersion, table: id, buckets }: BodyOf<'offer'>) => {
      const transaction = services.committer.begin();
      const scope = remoteScope(services, transaction);
      const pages = new PagedTask(function* (emit): Task {
        yield* catchUpWith(context, revision);
        // Commits that were prepared before the new copy was wanted do not reach it, so the scan must find their rows.
        yield* context.prepared.outlast([id], null, Number.POSITIVE_INFINITY);
        const table = yield* versions.table(catalogVersion, transaction, id);
        if (buckets.some((bucket) => holdings.ofStore(table.store).primary[bucket] !== 1))
          throw reroute('a bucket has moved');
        const read = {
          scope,
          transaction,
          command: 0,
          bindings: NO_BINDINGS,
          table,
          tables: [table],
          buckets,
          at: null,
        };
        const readers = TableGate.of(table.store).readers.enter();
        try {
          yield* readHere(context, read, (execution) => offerLocked(execution, table, emit));
        } finally {
          transaction.rollback();
          readers.leave();
        }
      });
      return new ServedStream(stream, caller.streams, pages, scope.runner).next();
    },
  };
}
