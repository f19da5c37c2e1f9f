import type { FileRow, RecordPlace } from '../../formats/row-codec.js';
import { SqlError } from '../../sql/sql-error.js';
import type { Int64, Row, Value } from '../../sql/types/value.js';
import { MAX_WARMED_KEYS, RowWarmer } from '../../storage/table/row-warmer.js';
import type { ClusterHost } from '../cluster/cluster-host.js';
import type { RoutedWriter } from '../cluster/routed-writer.js';
import type { Execution } from '../execution/execution.js';
import { PAUSE, type Task } from '../execution/task.js';
import type { Transaction } from '../transactions/transaction.js';
import { finishWrite, needsFinishing } from '../writes/finish-write.js';
import { lacksParent, withoutFoundParents } from '../writes/foreign-key-checks.js';
import { type IdentityCounter, identityCounters } from '../writes/identity-counter.js';
import { RowWriter } from '../writes/row-writer.js';
import type { TableRules } from '../writes/table-rules.js';
import { type PlacedRow, WaitingRows } from './waiting-rows.js';

/** Data exceptions and constraint violations. Other errors are not the row's fault. */
const ROW_FAULT = /^2[23]/;

function isRowFault(error: unknown): error is SqlError {
  return error instanceof SqlError && (ROW_FAULT.test(error.code) || error.code === '0A000');
}

interface Fault {
  readonly place: RecordPlace;
  readonly error: unknown;
}

/**
 * One statement's insert of rows that arrive in pieces. Defaults, constraints and triggers apply as they do
 * to INSERT. Each row is checked before it is written, so a bad one leaves nothing to undo: it goes to
 * `reject`, which fails the statement by throwing, or returns to let the load go on.
 */
export class TableLoader {
  rowCount = 0;
  private readonly writer: RowWriter | RoutedWriter;
  private readonly waiting: WaitingRows;
  private readonly identities: readonly IdentityCounter[];
  /** For each of the table's columns, the item of a row's values that gives it, or -1. */
  private readonly items: readonly number[];
  private readonly warmer: RowWarmer | null;

  /** `targets` has the position of the column that each item is for. */
  constructor(
    private readonly execution: Execution,
    private readonly rules: TableRules,
    targets: readonly number[],
    private readonly reject: (place: RecordPlace, error: SqlError) => void,
  ) {
    this.writer = execution.scope.services.cluster?.writer(execution, rules) ?? new RowWriter(execution, rules);
    this.waiting = new WaitingRows(execution, rules);
    this.identities = identityCounters(rules.table);
    this.items = rules.table.definition.columns.map((_, position) => targets.indexOf(position));
    const { resident } = rules.table.store;
    const places = resident.keyOrder.parts.map(({ column }) => targets.indexOf(column));
    this.warmer = places.includes(-1) ? null : new RowWarmer(resident, places, []);
  }

  *add(rows: readonly FileRow[]): Task {
    const { execution } = this;
    const hasParents = this.rules.parents.length > 0 && execution.scope.settings.checksForeignKeys;
    const { cluster } = execution.scope.services;
    if (cluster !== null) return yield* this.addRouted(cluster, rows, hasParents);
    for (let i = 0; i < rows.length; i++) {
      if (i % 256 === 255 && execution.sliceIsOver()) yield PAUSE;
      if (i % MAX_WARMED_KEYS === 0 && this.warmer?.isWorthwhile) this.warm(this.warmer, rows, i);
      const place = rows[i];
      try {
        if (place.values instanceof SqlError) throw place.values;
        const row = this.complete(place.values);
        if (hasParents && !(yield* this.checkParents({ place, row }))) continue;
        for (let holder = this.tryInsert(row); holder; holder = this.tryInsert(row)) yield* execution.waitFor(holder);
      } catch (error) {
        this.blame(place, error);
      }
    }
  }

  /** After the last row. */
  *finish(): Task {
    const { execution, writer } = this;
    const settled = [...(yield* this.waiting.settle(this.reject))];
    if (!(writer instanceof RowWriter)) {
      for (const { place, error } of yield* this.insertRouted(settled.splice(0))) this.blame(place, error);
    }
    for (const { place, row } of settled) {
      if (execution.sliceIsOver()) yield PAUSE;
      try {
        for (let holder = this.tryInsert(row); holder; holder = this.tryInsert(row)) yield* execution.waitFor(holder);
      } catch (error) {
        this.blame(place, error);
      }
    }
    if (needsFinishing(writer)) yield* finishWrite(execution, writer, { events: ['insert'], assigned: [] });
  }

  /** In a cluster, the rows are checked together and sent together. Their faults are still reported in order. */
  private *addRouted(cluster: ClusterHost, rows: readonly FileRow[], hasParents: boolean): Task {
    const { execution, rules } = this;
    const needsNumbers = ({ values }: FileRow): boolean =>
      Array.isArray(values) && this.identities.some(({ position }) => values[this.items[position]] === undefined);
    const numberedCount = rows.filter(needsNumbers).length;
    if (numberedCount > 0) yield* cluster.identities.reserve(rules.table, numberedCount);
    const faults: Fault[] = [];
    const complete: PlacedRow[] = [];
    for (const place of rows) {
      try {
        if (place.values instanceof SqlError) throw place.values;
        complete.push({ place, row: this.complete(place.values) });
      } catch (error) {
        faults.push({ place, error });
      }
    }
    const doubtful = new Set<Row>();
    for (const foreignKey of hasParents ? rules.parents : []) {
      const children = complete.map(({ row }) => row);
      for (const row of yield* withoutFoundParents(execution, foreignKey, children)) doubtful.add(row);
    }
    const ready: PlacedRow[] = [];
    for (const placed of complete) {
      try {
        if (!doubtful.has(placed.row) || (yield* this.checkParents(placed))) ready.push(placed);
      } catch (error) {
        if (!isRowFault(error)) throw error;
        faults.push({ place: placed.place, error });
      }
    }
    faults.push(...(yield* this.insertRouted(ready)));
    for (const { place, error } of faults.sort((a, b) => a.place.line - b.place.line)) this.blame(place, error);
  }

  private *insertRouted(placed: readonly PlacedRow[]): Task<Fault[]> {
    const faults: Fault[] = [];
    const outcomes = yield* (this.writer as RoutedWriter).insert(placed.map(({ row }) => row));
    for (const [at, error] of outcomes.entries()) {
      if (error === null) this.count(placed[at].row);
      else faults.push({ place: placed[at].place, error });
    }
    yield* this.execution.scope.services.cluster?.identities.passOn(this.rules.table) ?? [];
    return faults;
  }

  private warm(warmer: RowWarmer, rows: readonly FileRow[], start: number): void {
    const lists: (readonly unknown[])[] = [];
    for (let i = start; i < rows.length && i < start + MAX_WARMED_KEYS; i++) {
      const { values } = rows[i];
      if (Array.isArray(values)) lists.push(values);
    }
    warmer.warm(lists);
  }

  private complete(values: readonly (Value | undefined)[]): Row {
    const { execution, items, rules } = this;
    const row = rules.table.store.resident.rows.newRow();
    for (let column = 0; column < items.length; column++) {
      const value = items[column] < 0 ? undefined : values[items[column]];
      row[column] = value === undefined ? rules.defaults[column](execution) : value;
    }
    rules.complete(execution, row, null);
    return row;
  }

  /** Returns the transaction to wait for, if there is one. */
  private tryInsert(row: Row): Transaction | null {
    const writer = this.writer as RowWriter;
    writer.makeRoom();
    const holder = writer.tryInsert(row);
    if (holder === null) this.count(row);
    return holder;
  }

  /** Later identity values come after those that rows bring. */
  private count(row: Row): void {
    for (const counter of this.identities) counter.pass(row[counter.position] as Int64);
    this.rowCount++;
  }

  /** Returns false if the row must wait, because its parent is in the same table and may come later. */
  private *checkParents(placed: PlacedRow): Task<boolean> {
    const { execution, rules } = this;
    let mustWait = false;
    for (const foreignKey of rules.parents) {
      if (yield* lacksParent(execution, foreignKey, placed.row)) {
        if (foreignKey.parent.table.store !== rules.table.store) throw foreignKey.missingParent(execution, placed.row);
        mustWait = true;
      }
    }
    if (mustWait) this.waiting.add(placed);
    return !mustWait;
  }

  private blame(place: RecordPlace, error: unknown): void {
    if (!isRowFault(error)) throw error;
    this.reject(place, error);
  }
}
