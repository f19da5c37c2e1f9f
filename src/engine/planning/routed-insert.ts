// INSERT in a cluster, where a page of rows is completed first and then sent to its primaries together.
import { SqlError } from '../../sql/sql-error.js';
import type { Row, Value } from '../../sql/types/value.js';
import type { InsertedIds } from '../../sql/types/value-context.js';
import type { ClusterHost } from '../cluster/cluster-host.js';
import type { RoutedWriter } from '../cluster/routed-writer.js';
import type { Execution } from '../execution/execution.js';
import type { Emit } from '../execution/plan.js';
import type { Task } from '../execution/task.js';
import { rowBytes } from '../memory/row-bytes.js';
import type { CompiledQuery } from '../query/statement-compiler.js';
import type { TableRules } from '../writes/table-rules.js';
import type { ConflictAction } from './conflict-action.js';
import type { Returning } from './write-parts.js';

const STEP_SETS = 1024;
const STEP_BYTES = 1024 * 1024;

export interface InsertParts {
  readonly rules: TableRules;
  readonly source: CompiledQuery | null;
  readonly conflictAction: ConflictAction | null;
  readonly returning: Returning | null;
  completeRow(execution: Execution, given: Row): Row;
  /** Whether the row leaves an identity column to be numbered. */
  needsNumber(given: Row): boolean;
  /** `written` is `row`, or the old row that it changed instead. */
  noteId(ids: InsertedIds, given: Row, row: Row, written: Row): void;
}

export class RoutedInsert {
  readonly writer: RoutedWriter;

  constructor(
    private readonly execution: Execution,
    private readonly cluster: ClusterHost,
    private readonly parts: InsertParts,
  ) {
    this.writer = cluster.writer(execution, parts.rules);
  }

  *page(page: readonly Row[], emit: Emit, ids: InsertedIds): Task<number> {
    const { execution, writer } = this;
    const { conflictAction, returning, completeRow, noteId } = this.parts;
    yield* this.reserveNumbers(page);
    const rows = page.map((given) => completeRow(execution, given));
    const written =
      conflictAction === null
        ? yield* this.insertAll(rows)
        : yield* conflictAction.writeRouted(execution, writer, rows);
    let count = 0;
    for (const [at, row] of written.entries()) {
      if (row === null) continue;
      count++;
      noteId(ids, page[at], rows[at], row);
      if (returning !== null) emit(yield* returning.values.run(execution, row));
    }
    return count;
  }

  /** See `PlanBody.runSets`. */
  *sets(sets: readonly (readonly Value[])[], counts: number[]): Task {
    const { execution } = this;
    const { source, completeRow, noteId } = this.parts;
    while (counts.length < sets.length) {
      const page: Row[] = [];
      const rows: Row[] = [];
      let fault: SqlError | null = null;
      let sizeBytes = 0;
      const take = (row: Row): boolean => {
        page.push(row);
        sizeBytes += rowBytes(row);
        return false;
      };
      for (let at = counts.length; at < sets.length && page.length < STEP_SETS && sizeBytes < STEP_BYTES; at++) {
        execution.parameters = sets[at];
        try {
          yield* (source as CompiledQuery).run(execution, take);
        } catch (error) {
          fault = faultOf(error);
          break;
        }
      }
      yield* this.reserveNumbers(page);
      try {
        for (const given of page) rows.push(completeRow(execution, given));
      } catch (error) {
        fault = faultOf(error);
      }
      const mark = execution.transaction.mark();
      const outcomes = yield* this.writer.insert(rows);
      const failed = outcomes.findIndex((outcome) => outcome !== null);
      if (failed >= 0) {
        // The sets after the one that failed have not been reached, as far as the caller knows.
        fault = outcomes[failed] as SqlError;
        execution.transaction.rollbackTo(mark);
        rows.length = failed;
        yield* this.insertAll(rows);
      }
      for (const [at, row] of rows.entries()) {
        const ids: InsertedIds = {};
        noteId(ids, page[at], row, row);
        Object.assign(execution.insertedIds, ids);
        counts.push(1);
      }
      if (fault !== null) throw fault;
    }
  }

  private *reserveNumbers(page: readonly Row[]): Task {
    const count = page.filter(this.parts.needsNumber).length;
    if (count > 0) yield* this.cluster.identities.reserve(this.parts.rules.table, count);
  }

  private *insertAll(rows: Row[]): Task<Row[]> {
    for (const outcome of yield* this.writer.insert(rows)) if (outcome !== null) throw outcome;
    return rows;
  }
}

function faultOf(error: unknown): SqlError {
  if (error instanceof SqlError) return error;
  throw error;
}
