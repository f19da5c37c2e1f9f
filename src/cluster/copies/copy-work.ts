import type { Table } from '../../engine/catalog/relation.js';
import { Execution, NO_BINDINGS } from '../../engine/execution/execution.js';
import { forEachRow, scanCursor } from '../../engine/execution/table-rows.js';
import { awaited, PAUSE, type Task } from '../../engine/execution/task.js';
import type { SessionScope } from '../../engine/session/session-scope.js';
import type { Row } from '../../sql/types/value.js';
import { Snapshot } from '../../storage/versions/snapshot.js';
import { ask, tell } from '../calls/methods.js';
import type { MemberContext } from '../member-context.js';
import { newStreamId } from '../reads/remote-source.js';
import { commitHere } from '../transactions/commit.js';
import { CopyWriter, enterTable } from '../writes/copy-changes.js';

const WIPE_STEP_ROWS = 2048;

/** Empties and fills this member's copies of one table, in short transactions that no other member hears of. */
export class CopyWork {
  constructor(
    private readonly context: MemberContext,
    private readonly scope: SessionScope,
    private readonly table: Table,
  ) {}

  /** Removes the rows of the buckets, expired ones too. Rows that commits add meanwhile may go or stay. */
  *wipe(buckets: ReadonlySet<number>): Task {
    const { services, prepared, versions } = this.context;
    const { store } = this.table;
    yield* prepared.outlast([store.id], null, Number.POSITIVE_INFINITY);
    if (![...buckets].some((bucket) => store.counts.byBucket[bucket] > 0)) return;
    const transaction = services.committer.begin();
    const reading = new Execution(this.scope, transaction, NO_BINDINGS);
    reading.read(versions.check(this.table, transaction));
    const keys: Row[] = [];
    const removeKeys = (): Task =>
      this.write(function* (writer): Task {
        for (const key of keys.splice(0)) yield* writer.remove(key, (bucket) => buckets.has(bucket));
      });
    const snapshot = Snapshot.ofAllAges(reading.snapshot.point);
    try {
      const scan = forEachRow(reading, store, scanCursor(store, snapshot), (row) =>
        buckets.has(store.counts.bucketOfRow(row)) && keys.push(store.resident.keyOrder.keyOfRow(row)) >= WIPE_STEP_ROWS
          ? removeKeys()
          : undefined,
      );
      yield* reading.within(scan);
    } finally {
      snapshot.closeCursors();
    }
    if (keys.length > 0) yield* removeKeys();
  }

  /** Copies the buckets' rows from their primary, while commits keep those that have come up to date. */
  *fill(primary: number, buckets: readonly number[]): Task {
    const { peers, view, versions } = this.context;
    const link = yield* peers.linkTo(primary);
    const stream = newStreamId();
    const request = {
      stream,
      revision: view.revision,
      catalogVersion: versions.current,
      table: this.table.store.id,
      buckets,
    };
    try {
      for (
        let page = yield* awaited(ask(link, 'offer', request));
        !page.isLast;
        page = yield* awaited(ask(link, 'more', { stream }))
      ) {
        const { rows } = page;
        yield* this.write(function* (writer): Task {
          for (const row of rows) yield* writer.put(row);
        });
      }
    } finally {
      tell(link, 'close', { stream });
    }
  }

  private *write(work: (writer: CopyWriter) => Task): Task {
    const { context, table } = this;
    const transaction = context.services.committer.begin();
    const execution = new Execution(this.scope, transaction, NO_BINDINGS, 0, 'nothing');
    try {
      yield* enterTable(execution, context.versions.check(table, transaction));
      yield* execution.within(work(new CopyWriter(execution, context.versions.check(table, transaction), 0)));
    } catch (error) {
      transaction.rollback();
      throw error;
    }
    yield* commitHere(context, transaction);
    yield PAUSE;
  }
}
