import type { Row } from '../../sql/types/value.js';
import type { RoutedWriter, RowEdit } from '../cluster/routed-writer.js';
import type { Execution } from '../execution/execution.js';
import type { Emit } from '../execution/plan.js';
import type { Task } from '../execution/task.js';
import type { RowFunction } from '../query/statement-compiler.js';
import type { Assignments, Returning } from './write-parts.js';

export interface ChangeParts {
  readonly recheck: RowFunction | null;
  /** Null for a DELETE. */
  readonly assignments: Assignments | null;
  readonly returning: Returning | null;
}

/**
 * UPDATE and DELETE in a cluster. Each of `page` is a stored row and then the FROM rows that it joined. New values
 * are worked out without locks, and again for the few rows that turn out to have changed.
 */
export function* changeRoutedPage(
  execution: Execution,
  writer: RoutedWriter,
  { recheck, assignments, returning }: ChangeParts,
  page: readonly Row[],
  emit: Emit,
): Task<number> {
  let count = 0;
  for (let matches = page as Row[][]; matches.length > 0; ) {
    const edits: RowEdit[] = [];
    for (const rows of matches) {
      edits.push({ before: rows[0], after: assignments && (yield* assignments.routed(execution, rows)) });
    }
    const outcomes = yield* writer.edit(edits);
    const again: Row[][] = [];
    for (const [at, outcome] of outcomes.entries()) {
      if (outcome === 'gone' || outcome === 'repeated') continue;
      const rows = matches[at];
      if (outcome === 'done') {
        count++;
        if (returning !== null)
          emit(yield* returning.values.run(execution, ...rows.with(0, edits[at].after ?? rows[0])));
        continue;
      }
      rows[0] = outcome;
      if (recheck === null || (yield* recheck.run(execution, ...rows))[0] === true) again.push(rows);
    }
    matches = again;
  }
  return count;
}
