import type { Row, Value } from '../../sql/types/value.js';
import type { InsertedIds } from '../../sql/types/value-context.js';
import { MAX_WARMED_KEYS, type RowWarmer } from '../../storage/table/row-warmer.js';
import { restoreRows } from '../archives/restore-rows.js';
import type { Execution } from '../execution/execution.js';
import type { Emit } from '../execution/plan.js';
import { PAUSE, type Task } from '../execution/task.js';
import type { CompiledQuery } from '../query/statement-compiler.js';
import { finishWrite, needsFinishing, type WriteIntent } from '../writes/finish-write.js';
import { RowWriter } from '../writes/row-writer.js';
import type { InsertParts } from './routed-insert.js';

/** The one row of a statement that could not end at once: its source's values, and the table's. */
interface BegunRow {
  readonly given: Row;
  readonly row: Row;
  readonly isWritten: boolean;
}

/** Writes the rows of an INSERT or PUT on a single server. One serves all runs of its plan. */
export class LocalInsert {
  private readonly hasIdentity: boolean;

  constructor(
    private readonly parts: InsertParts,
    private readonly intent: WriteIntent,
    private readonly checksArchive: boolean,
    private readonly warmer: RowWarmer | null,
  ) {
    this.hasIdentity = parts.rules.table.definition.columns.some(({ identity }) => identity !== undefined);
  }

  *page(execution: Execution, writer: RowWriter, page: Row[], emit: Emit, ids: InsertedIds): Task<number> {
    const { rules, returning, completeRow, noteId } = this.parts;
    let count = 0;
    const completed = this.checksArchive ? page.map((given) => completeRow(execution, given)) : null;
    if (completed !== null) {
      const { keyOrder } = rules.table.store.resident;
      const keys = completed.map((row) => keyOrder.keyOfRow(row));
      yield* restoreRows(execution, rules.table, keys);
    }
    for (let at = 0; at < page.length; at++) {
      const given = page[at];
      const row = completed?.[at] ?? completeRow(execution, given);
      const written = this.tryWrite(execution, writer, row) ? row : yield* this.write(execution, writer, row);
      if (written === null) continue;
      count++;
      noteId(ids, given, row, written);
      if (returning !== null) emit(yield* returning.values.run(execution, written));
    }
    return count;
  }

  /** As `Plan.start`, once the source has given its one row or none. */
  start(execution: Execution, given: Row | null): number | Task<number> {
    const writer = new RowWriter(execution, this.parts.rules);
    if (given === null) return this.finish(execution, writer, null);
    const row = this.parts.completeRow(execution, given);
    const isWritten = this.tryWrite(execution, writer, row);
    if (isWritten && !this.hasIdentity && !needsFinishing(writer)) return 1;
    return this.finish(execution, writer, { given, row, isWritten });
  }

  /** As `Plan.runSets`. */
  *sets(execution: Execution, sets: readonly (readonly Value[])[], counts: number[]): Task {
    const { warmer } = this;
    const { rules, completeRow, noteId } = this.parts;
    const source = this.parts.source as CompiledQuery;
    const { direct } = source;
    const writer = new RowWriter(execution, rules);
    let given: Row = [];
    const take = (row: Row): boolean => {
      given = row;
      return false;
    };
    while (counts.length < sets.length) {
      if (counts.length % MAX_WARMED_KEYS === 0 && warmer?.isWorthwhile) {
        warmer.warm(sets.slice(counts.length, counts.length + MAX_WARMED_KEYS));
      }
      execution.parameters = sets[counts.length];
      if (direct === null) yield* source.run(execution, take);
      else given = direct(execution) as Row;
      const row = completeRow(execution, given);
      if (!this.tryWrite(execution, writer, row)) yield* this.write(execution, writer, row);
      if (this.hasIdentity) {
        const ids: InsertedIds = {};
        noteId(ids, given, row, row);
        Object.assign(execution.insertedIds, ids);
      }
      if (counts.push(1) % 128 === 0 && execution.sliceIsOver()) yield PAUSE;
    }
  }

  private *finish(execution: Execution, writer: RowWriter, begun: BegunRow | null): Task<number> {
    const ids: InsertedIds = {};
    const written = begun && (begun.isWritten ? begun.row : yield* this.write(execution, writer, begun.row));
    if (begun !== null && written !== null) this.parts.noteId(ids, begun.given, begun.row, written);
    if (needsFinishing(writer)) yield* finishWrite(execution, writer, this.intent);
    Object.assign(execution.insertedIds, ids);
    return written === null ? 0 : 1;
  }

  /** False, having changed nothing, if the row needs `write`. */
  private tryWrite(execution: Execution, writer: RowWriter, row: Row): boolean {
    const { conflictAction } = this.parts;
    writer.makeRoom();
    return conflictAction === null ? writer.tryInsert(row) === null : conflictAction.tryPut(execution, writer, row);
  }

  /** Returns the row as it was written, or null if nothing was. */
  private *write(execution: Execution, writer: RowWriter, row: Row): Task<Row | null> {
    const { conflictAction } = this.parts;
    if (conflictAction !== null) return yield* conflictAction.write(execution, writer, row);
    for (let holder = writer.tryInsert(row); holder; holder = writer.tryInsert(row)) yield* execution.waitFor(holder);
    return row;
  }
}
