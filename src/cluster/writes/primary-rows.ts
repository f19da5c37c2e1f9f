import { isRestoration, restoreRows } from '../../engine/archives/restore-rows.js';
import { readsArchive } from '../../engine/catalog/definitions.js';
import type { Table } from '../../engine/catalog/relation.js';
import { type Execution, rowIsLocked } from '../../engine/execution/execution.js';
import { forEachRow } from '../../engine/execution/table-rows.js';
import type { Task } from '../../engine/execution/task.js';
import { writeConflict } from '../../engine/transactions/row-locator.js';
import type { Transaction } from '../../engine/transactions/transaction.js';
import { RowWriter } from '../../engine/writes/row-writer.js';
import type { TableRules } from '../../engine/writes/table-rules.js';
import { SqlError } from '../../sql/sql-error.js';
import type { Row } from '../../sql/types/value.js';
import { NONE } from '../../storage/rows/row-store.js';
import type { TableStore } from '../../storage/table/table-store.js';
import { Snapshot } from '../../storage/versions/snapshot.js';
import type { OperationResult, RowOperation } from './row-operations.js';
import { haveSameValues } from './same-values.js';

type Operation<Kind extends RowOperation['kind']> = Extract<RowOperation, { kind: Kind }>;

interface Sought {
  readonly key: Row;
  readonly bucket: number | null;
  readonly mayRepeat: boolean;
  readonly wait?: Operation<'lock'>['wait'];
}

/** Carries out one statement's operations on the rows of one table whose primary is here. */
export class PrimaryRows {
  private readonly table: Table;
  private readonly store: TableStore;
  private readonly writer: RowWriter;

  /** `rules` have no foreign keys, triggers or listeners. With `isRepeatable`, a row newer than the snapshot is a conflict. */
  constructor(
    private readonly execution: Execution,
    private readonly rules: TableRules,
    private readonly isRepeatable: boolean,
  ) {
    this.table = rules.table;
    this.store = rules.table.store;
    this.writer = new RowWriter(execution, rules);
  }

  run(operation: Exclude<RowOperation, { kind: 'reserve' }>): Task<OperationResult> {
    this.writer.makeRoom();
    switch (operation.kind) {
      case 'insert':
        return this.insert(operation);
      case 'edit':
        return this.edit(operation);
      case 'lock':
        return this.lock({ ...operation, mayRepeat: true });
      case 'find':
        return operation.wants === 'allLocked' ? this.lockAll(operation) : this.find(operation);
    }
  }

  private *insert({ row, arbiters, locks = false, isTrial }: Operation<'insert'>): Task<OperationResult> {
    const { writer, execution } = this;
    const { evictedCount } = writer;
    for (;;) {
      let holder: Transaction | null = null;
      for (const key of arbiters === undefined ? [] : this.rules.uniqueKeys) {
        const conflict = arbiters?.includes(key.index.id) ? writer.findConflict(key, row) : NONE;
        if (conflict === NONE) continue;
        if (typeof conflict !== 'number') holder = conflict;
        else {
          const met = yield* this.meet(conflict, locks);
          if (met !== 'gone') return met;
        }
        break;
      }
      if (holder === null && isTrial) return 'gone';
      try {
        holder ??= writer.tryInsert(row);
      } catch (error) {
        if (error instanceof SqlError && error.code === '23505')
          return { duplicateOf: error.details.constraint as string };
        throw error;
      }
      if (holder === null) return this.written(row, evictedCount);
      yield* execution.waitFor(holder);
    }
  }

  private *edit({ before, after, mayRepeat }: Operation<'edit'>): Task<OperationResult> {
    const { store, writer } = this;
    const slot = yield* this.locate({
      key: store.resident.keyOrder.keyOfRow(before),
      bucket: store.counts.bucketOfRow(before),
      mayRepeat,
    });
    if (typeof slot !== 'number') return slot;
    const old = store.resident.rows.read(slot);
    if (!haveSameValues(old, before, this.table.definition.columns.length)) {
      writer.locator.lock(slot);
      return { rows: [old] };
    }
    const { evictedCount } = writer;
    yield* writer.change(slot, old, after) ?? [];
    return after === null ? 'done' : this.written(after, evictedCount);
  }

  private written(row: Row, evictedBefore: number): OperationResult {
    this.store.expiry?.noteStored(row);
    return this.writer.evictedCount === evictedBefore ? 'done' : 'evicted';
  }

  private *lock(sought: Sought): Task<OperationResult> {
    const slot = yield* this.locate(sought);
    if (typeof slot !== 'number') return slot;
    this.writer.locator.lock(slot);
    return { rows: [this.store.resident.rows.read(slot)] };
  }

  /** For a row that has a key which another wants. */
  private *meet(slot: number, locks: boolean): Task<OperationResult> {
    const { rows, keyOrder } = this.store.resident;
    if (!locks && !this.isRepeatable) return { rows: [rows.read(slot)] };
    const sought = { key: keyOrder.keyOfSlot(slot), bucket: null, mayRepeat: true };
    if (locks) return yield* this.lock(sought);
    const found = yield* this.locate(sought);
    return typeof found === 'number' ? { rows: [rows.read(found)] } : found;
  }

  private *find({ index: indexId, key, except, wants }: Operation<'find'>): Task<OperationResult> {
    const { store, execution } = this;
    const index = store.index(indexId);
    for (;;) {
      const found = store.probe.find(
        index,
        key,
        execution.transaction,
        except === undefined ? NONE : store.probe.locate(except),
      );
      if (typeof found !== 'number') yield* execution.waitFor(found);
      else if (found === NONE || wants === 'any') return found === NONE ? 'gone' : 'found';
      else {
        const met = yield* this.meet(found, wants === 'firstLocked');
        if (
          typeof met === 'object' &&
          'rows' in met &&
          index.order.compareKeys(index.order.keyOfRow(met.rows[0]), key) === 0
        )
          return met;
      }
    }
  }

  private *lockAll({ index: indexId, key }: Operation<'find'>): Task<OperationResult> {
    const { store, execution } = this;
    const { timeline } = execution.scope.services.storage;
    const { order } = store.index(indexId);
    const keys: Row[] = [];
    const snapshot = new Snapshot(timeline.hold(), execution.transaction, Number.POSITIVE_INFINITY);
    try {
      yield* forEachRow(execution, store, store.range(indexId, { equal: key }, false, snapshot), (row) => {
        if (store.counts.isOwnRow(row)) keys.push(store.resident.keyOrder.keyOfRow(row));
        return undefined;
      });
    } finally {
      snapshot.closeCursors();
      timeline.release(snapshot.point);
    }
    const rows: Row[] = [];
    for (const each of keys) {
      const locked = yield* this.lock({ key: each, bucket: null, mayRepeat: true });
      if (
        typeof locked === 'object' &&
        'rows' in locked &&
        order.compareKeys(order.keyOfRow(locked.rows[0]), key) === 0
      )
        rows.push(locked.rows[0]);
    }
    return { rows };
  }

  /** The slot of a row that no other transaction holds. Unless it is then locked, it is good only until a yield. */
  private *locate({ key, bucket, mayRepeat, wait = 'wait' }: Sought): Task<number | 'gone' | 'repeated' | 'skipped'> {
    const { store, execution, table } = this;
    const { transaction, snapshot } = execution;
    for (let mayBeArchived = readsArchive(table.definition) && bucket !== null; ; ) {
      const slot = store.probe.locate(key);
      let change = slot === NONE ? null : store.versions.versionOf(slot);
      if (change?.owner && change.owner !== transaction) {
        if (wait === 'skip') return 'skipped';
        if (wait === 'nowait') throw rowIsLocked(table);
        yield* execution.waitFor(change.owner as Transaction);
        continue;
      }
      while (change?.kind === 'lock') change = change.older;
      if (change !== null && !snapshot.sees(change) && !isRestoration(change)) {
        if (change.owner === null && this.isRepeatable) throw writeConflict();
        if (change.owner !== null && !mayRepeat) return 'repeated';
      }
      const isThere = slot !== NONE && !store.versions.isDeleted(slot) && !store.probe.hasExpired(slot);
      if (isThere && (bucket === null ? store.counts.isOwn(slot) : store.counts.bucketOf(slot) === bucket)) return slot;
      if (isThere || !mayBeArchived) return 'gone';
      mayBeArchived = false;
      yield* restoreRows(execution, table, [key]);
    }
  }
}
