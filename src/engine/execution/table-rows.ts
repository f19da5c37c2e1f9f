// Reading rows without a compiled query, for the engine's own work on whole tables.
import type { Row } from '../../sql/types/value.js';
import { NONE } from '../../storage/rows/row-store.js';
import { AGAIN, COLD, END, type RowCursor } from '../../storage/table/row-cursor.js';
import type { RowRef, TableStore } from '../../storage/table/table-store.js';
import type { Snapshot } from '../../storage/versions/snapshot.js';
import type { Execution } from './execution.js';
import { PAUSE, type Task } from './task.js';

/** It may return a task, which is run before the next row is read. */
export type RowVisitor = (row: Row, ref: RowRef) => Task | undefined;

export function scanCursor(store: TableStore, snapshot: Snapshot): RowCursor {
  if (store.overflows) return store.scan(snapshot);
  let slot = 0;
  return {
    row: [],
    close: () => {},
    next: () => {
      if (slot >= store.resident.rows.endSlot) return END;
      const image = store.imageOf(slot++, snapshot);
      return image === NONE ? AGAIN : image;
    },
  };
}

export function* forEachRow(execution: Execution, store: TableStore, cursor: RowCursor, visit: RowVisitor): Task {
  for (let count = 1, found = cursor.next(); found !== END; count++, found = cursor.next()) {
    if (found !== AGAIN) {
      const task = visit(found === COLD ? cursor.row : store.resident.rows.read(found), store.refOf(found, cursor.row));
      if (task !== undefined) yield* task;
    }
    if (count % 128 === 0 && execution.sliceIsOver()) yield PAUSE;
  }
}
