import type { FileRow, RecordPlace } from '../../formats/row-codec.js';
import { SqlError } from '../../sql/sql-error.js';
import type { Int64, Row, Value } from '../../sql/types/value.js';
import type { Execution } from '../execution/execution.js';
import { PAUSE, type Task } from '../execution/task.js';
import type { Transaction } from '../transactions/transaction.js';
import { finishWrite, needsFinishing } from '../writes/finish-write.js';
import { lacksParent } from '../writes/foreign-key-checks.js';
import { type IdentityCounter, identityCounters } from '../writes/identity-counter.js';
import { RowWriter } from '../writes/row-writer.js';
import type { TableRules } from '../writes/table-rules.js';
import { type PlacedRow, WaitingRows } from './waiting-rows.js';

/** Data exceptions and constraint violations. Other errors are not the row's fault. */
const ROW_FAULT = /^2[23]/;

/**
 * One statement's insert of rows that arrive in pieces. Defaults, constraints and triggers apply as they do
 * to INSERT. Each row is checked before it is written, so a bad one leaves nothing to undo: it goes to
 * `reject`, which fails the statement by throwing, or returns to let the load go on.
 */
export class TableLoader {
  rowCount = 0;
  private readonly writer: RowWriter;
  private readonly waiting: WaitingRows;
  private readonly identities: readonly IdentityCounter[];
  /** For each of the table's columns, the item of a row's values that gives it, or -1. */
  private readonly items: readonly number[];

  /** `targets` has the position of the column that each item is for. */
  constructor(
    private readonly execution: Execution,
    private readonly rules: TableRules,
    targets: readonly number[],
    private readonly reject: (place: RecordPlace, error: SqlError) => void,
  ) {
    this.writer = new RowWriter(execution, rules);
    this.waiting = new WaitingRows(execution, rules);
    this.identities = identityCounters(rules.table);
    this.items = rules.table.definition.columns.map((_, position) => targets.indexOf(position));
  }

  *add(rows: readonly FileRow[]): Task {
    const { execution } = this;
    const hasParents = this.rules.parents.length > 0 && execution.scope.settings.checksForeignKeys;
    for (let i = 0; i < rows.length; i++) {
      if (i % 256 === 255 && execution.sliceIsOver()) yield PAUSE;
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
    for (const { place, row } of yield* this.waiting.settle(this.reject)) {
      if (execution.sliceIsOver()) yield PAUSE;
      try {
        for (let holder = this.tryInsert(row); holder; holder = this.tryInsert(row)) yield* execution.waitFor(holder);
      } catch (error) {
        this.blame(place, error);
      }
    }
    if (needsFinishing(writer)) yield* finishWrite(execution, writer, { events: ['insert'], assigned: [] });
  }

  private complete(values: readonly (Value | undefined)[]): Row {
    const { execution, items, rules } = this;
    const row: Row = new Array(rules.table.store.layout.columns.length);
    for (let column = 0; column < items.length; column++) {
      const value = items[column] < 0 ? undefined : values[items[column]];
      row[column] = value === undefined ? rules.defaults[column](execution) : value;
    }
    rules.complete(execution, row, null);
    return row;
  }

  /** Returns the transaction to wait for, if there is one. Later identity values come after those that rows bring. */
  private tryInsert(row: Row): Transaction | null {
    this.writer.makeRoom();
    const holder = this.writer.tryInsert(row);
    if (holder !== null) return holder;
    for (const counter of this.identities) counter.pass(row[counter.position] as Int64);
    this.rowCount++;
    return null;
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
    if (!(error instanceof SqlError) || !(ROW_FAULT.test(error.code) || error.code === '0A000')) throw error;
    this.reject(place, error);
  }
}
