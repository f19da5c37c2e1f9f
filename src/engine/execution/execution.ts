import { type Notice, SqlError } from '../../sql/sql-error.js';
import type { Row, Value } from '../../sql/types/value.js';
import type { InsertedIds } from '../../sql/types/value-context.js';
import { NONE } from '../../storage/rows/row-store.js';
import type { RowRef } from '../../storage/table/table-store.js';
import { type ReadPoint, Snapshot } from '../../storage/versions/snapshot.js';
import type { Access } from '../access/access.js';
import type { Catalog } from '../catalog/catalog.js';
import { readsArchive } from '../catalog/definitions.js';
import type { CatalogContext, Table } from '../catalog/relation.js';
import type { FragmentCall, FragmentSource } from '../cluster/fragment.js';
import { CatalogView } from '../system/pg/objects/catalog-view.js';
import { waitForRelease } from '../transactions/lock-wait.js';
import { RowLocator } from '../transactions/row-locator.js';
import { type ReaderGroup, TableGate } from '../transactions/table-gate.js';
import type { Transaction } from '../transactions/transaction.js';
import type { ExecutionContext, LockedRow } from './execution-context.js';
import type { StatementScope } from './statement-scope.js';
import type { RowStream, Task } from './task.js';

export interface Bindings {
  readonly parameters: readonly Value[];
  readonly literals: readonly Value[];
  readonly outerRows: readonly Row[];
}

export const NO_BINDINGS: Bindings = { parameters: [], literals: [], outerRows: [] };

/**
 * What a statement reads: its transaction's snapshot; every commit so far, even under REPEATABLE READ, as
 * constraints must; or no table, so that no earlier versions need be kept for it.
 */
export type Reading = 'snapshot' | 'latest' | 'nothing';

/** How deep triggers, cascades and procedures may call each other. */
const MAX_DEPTH = 100;
/** A statement that holds less than this is not the one that filled the heap. */
const LARGE_BYTES = 16 * 1024 * 1024;
const LARGE_VERSION_COUNT = 100_000;

function snapshotTooOld(): SqlError {
  return new SqlError('72000', 'snapshot too old', {
    detail: 'The earlier row versions that this read needs were dropped to free memory.',
    hint: 'Read results promptly, and keep REPEATABLE READ transactions short.',
  });
}

export function rowIsLocked({ definition }: Table): SqlError {
  return new SqlError('55P03', `could not obtain lock on row in relation "${definition.name}"`);
}

/** One run of one statement. Unless it is given a snapshot, it holds one from its construction until `end`. */
export class Execution implements ExecutionContext, CatalogContext {
  /** Changed only by `Plan.runSets` and `repeatWith`. */
  parameters: readonly Value[];
  readonly literals: readonly Value[];
  readonly outerRows: readonly Row[];
  readonly snapshot: Snapshot;
  buckets: Uint8Array | null = null;
  private readonly heldPoint: ReadPoint | null = null;
  /** Most statements read one table, and need no list. */
  private firstReaders: ReaderGroup | null = null;
  private laterReaders: ReaderGroup[] | null = null;
  private reservedBytes = 0;

  constructor(
    readonly scope: StatementScope,
    readonly transaction: Transaction,
    bindings: Bindings,
    readonly depth = 0,
    reads: Reading | Snapshot = 'snapshot',
  ) {
    if (depth > MAX_DEPTH) {
      throw new SqlError('54001', `triggers, cascades and procedures are nested more than ${MAX_DEPTH} deep`);
    }
    this.parameters = bindings.parameters;
    this.literals = bindings.literals;
    this.outerRows = bindings.outerRows;
    if (typeof reads !== 'string') {
      this.snapshot = reads;
      return;
    }
    const { timeline } = scope.services.storage;
    let point: ReadPoint;
    if (transaction.isolation === 'repeatable read' && reads !== 'latest') {
      transaction.point ??= timeline.hold();
      point = transaction.point;
      if (point.expired) throw snapshotTooOld();
    } else if (reads === 'nothing') {
      point = timeline.glance();
    } else {
      point = timeline.hold();
      this.heldPoint = point;
    }
    this.snapshot = new Snapshot(point, transaction, ++transaction.command);
  }

  get values(): CatalogContext {
    return this;
  }

  get catalog(): Catalog {
    return this.transaction.catalog ?? this.scope.services.catalogs.current;
  }

  get timeZone(): string {
    return this.scope.settings.timeZone;
  }

  get transactionMicros(): number {
    return this.transaction.startMicros;
  }

  get access(): Access {
    return this.scope.access;
  }

  get user(): string {
    return this.scope.user;
  }

  get database(): string {
    return this.scope.database;
  }

  get insertedIds(): InsertedIds {
    return this.scope.insertedIds;
  }

  get currentSchema(): string {
    return this.scope.settings.currentSchema(this.catalog);
  }

  get objectNames(): CatalogView {
    return new CatalogView(this.catalog, this.scope);
  }

  setting(name: string): string {
    return this.scope.settings.show(name, this.transaction);
  }

  notice(notice: Notice): void {
    this.scope.notice(notice);
  }

  sliceIsOver(): boolean {
    if (!this.scope.runner.sliceIsOver()) return false;
    if (this.reservedBytes > LARGE_BYTES || this.transaction.versions.length > LARGE_VERSION_COUNT) {
      this.scope.services.budget.checkHeap();
    }
    return true;
  }

  reserve(sizeBytes: number): void {
    this.scope.services.budget.reserve(sizeBytes);
    this.reservedBytes += sizeBytes;
    this.checkSnapshot();
  }

  release(sizeBytes: number): void {
    const released = Math.min(sizeBytes, this.reservedBytes);
    this.reservedBytes -= released;
    this.scope.services.budget.account.charge(-released);
  }

  /** Becomes the transaction's next statement, which is the same but for its parameters. Nothing may have yielded. */
  repeatWith(parameters: readonly Value[]): void {
    this.parameters = parameters;
    this.snapshot.command = ++this.transaction.command;
  }

  /** Call it after anything that may have made room in memory, and after every yield. */
  checkSnapshot(): void {
    if (this.snapshot.point.expired) throw snapshotTooOld();
  }

  /** Keeps DDL from freeing a table's rows or indexes while this statement reads them. */
  read({ store }: Table): void {
    const gate = TableGate.of(store);
    const group = gate.readers.enter();
    if (this.firstReaders === null) this.firstReaders = group;
    else if (this.laterReaders === null) this.laterReaders = [group];
    else this.laterReaders.push(group);
    store.expiry?.useTable(this.snapshot.nowMs, false);
    // A table must not be rewritten between two reads of one snapshot.
    if (this.transaction.isolation === 'repeatable read' && this.heldPoint === null) gate.tryShare(this.transaction);
  }

  waitFor(holder: Transaction): Task {
    return waitForRelease(this.transaction, holder, this.scope.settings.lockTimeoutMs);
  }

  *lockRow(table: Table, ref: RowRef, wait: 'wait' | 'nowait' | 'skip'): Task<LockedRow | null> {
    const { cluster } = this.scope.services;
    if (cluster !== null) return yield* cluster.lockRow(this, table, ref as Row, wait);
    const locator = new RowLocator(table.store, this.transaction, this.snapshot);
    let found = locator.find(ref);
    for (; typeof found !== 'number'; found = locator.find(ref)) {
      if (wait === 'skip') return null;
      if (wait === 'nowait') throw rowIsLocked(table);
      yield* this.waitFor(found);
    }
    // A loaded row that could not be stored may have the key of a deleted one.
    if (found === NONE || table.store.versions.isDeleted(found)) {
      if (!readsArchive(table.definition)) return null;
      const slot = yield* this.scope.services.archives.restoreRow(this, table, ref);
      return slot === NONE ? null : { row: table.store.resident.rows.read(slot), changed: true };
    }
    locator.lock(found);
    return { row: table.store.resident.rows.read(found), changed: locator.changed };
  }

  *readThrough(table: Table, key: Row, isTarget: boolean): Task<Row | null> {
    const { services } = this.scope;
    const archived = yield* services.archives.findArchived(this, table, key);
    if (archived !== null || table.definition.loader === undefined) return archived;
    return yield* services.readThrough(this, table, key, isTarget);
  }

  rowsWithArchive(table: Table): RowStream {
    return this.scope.services.archives.allRows(this, table);
  }

  openFragment(call: FragmentCall): FragmentSource[] {
    const { cluster } = this.scope.services;
    if (cluster === null) throw new Error('a single server has no distributed plans');
    return cluster.openFragment(this, call);
  }

  /** Runs a task under this statement's snapshot, and ends the statement with it. */
  *within<T>(task: Task<T>): Task<T> {
    try {
      let step = task.next();
      while (!step.done) {
        let failure: { readonly error: unknown } | null = null;
        try {
          yield step.value;
          this.checkSnapshot();
        } catch (error) {
          failure = { error };
        }
        step = failure === null ? task.next() : task.throw(failure.error);
      }
      return step.value;
    } finally {
      this.end();
    }
  }

  /** Runs work under a snapshot of its own, which sees every commit and this transaction's changes so far. */
  withLatest<T>(work: (execution: Execution) => Task<T>): Task<T> {
    const nested = new Execution(this.scope, this.transaction, this, this.depth + 1, 'latest');
    return nested.within(work(nested));
  }

  /** For work that needed no task, and so no `within`. */
  end(): void {
    this.snapshot.closeCursors();
    if (this.reservedBytes > 0) this.release(this.reservedBytes);
    if (this.heldPoint !== null) this.scope.services.storage.timeline.release(this.heldPoint);
    this.firstReaders?.leave();
    if (this.laterReaders !== null) for (const group of this.laterReaders) group.leave();
  }
}
