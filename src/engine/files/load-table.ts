import { atLine, type FileColumn, type RecordPlace, type RowReader } from '../../formats/row-codec.js';
import { MAX_RECORD_LENGTH } from '../../formats/text/line-reader.js';
import type { SqlError } from '../../sql/sql-error.js';
import type { Execution } from '../execution/execution.js';
import { warn } from '../execution/notices.js';
import { PAUSE, type Task } from '../execution/task.js';
import type { TableRules } from '../writes/table-rules.js';
import type { ByteSource } from './copy-peer.js';
import { TableLoader } from './table-loader.js';

/** Little enough to parse well within a time slice. */
const PIECE_BYTES = 32 * 1024;
/** How many skipped rows get a warning of their own. */
const MAX_WARNED_ROWS = 20;

export interface Load {
  readonly rules: TableRules;
  /** The positions of the columns that `reader` gives values for. */
  readonly targets: readonly number[];
  readonly source: ByteSource;
  readonly reader: RowReader;
  readonly skipsBadRows: boolean;
  /** Takes the skipped rows in place of the source. */
  readonly report: ByteSource['rejected'];
}

export function targetColumns({ table }: TableRules, targets: readonly number[]): FileColumn[] {
  return targets.map((position) => {
    const { name, type, defaultSql, identity } = table.definition.columns[position];
    return {
      name,
      type,
      hasDefault: defaultSql !== undefined || identity !== undefined,
      isIdentity: identity !== undefined,
    };
  });
}

/** Inserts all that a source holds, as one statement, and returns the number of rows. The table's gate must be shared. */
export function* loadTable(execution: Execution, load: Load): Task<number> {
  const { rules, targets, source, reader, skipsBadRows, report = source.rejected } = load;
  let skippedCount = 0;
  const reject = (place: RecordPlace, error: SqlError): void => {
    if (!skipsBadRows) throw atLine(error, place.line);
    skippedCount++;
    if (report !== undefined) report(place, error);
    else if (skippedCount <= MAX_WARNED_ROWS) warn(execution, atLine(error, place.line).message, error.code);
  };
  const loader = new TableLoader(execution, rules, targets, reject);
  let heldBytes = 0;
  for (let next = source.next(); next !== null; next = source.next()) {
    if (next instanceof Promise) {
      yield next;
      continue;
    }
    for (let start = 0; start < next.length; start += PIECE_BYTES) {
      const piece = next.subarray(start, start + PIECE_BYTES);
      const rows = reader.read(piece);
      // The reader holds what has made no row yet, up to its longest record.
      if (rows.length > 0) {
        execution.release(heldBytes);
        heldBytes = 0;
      } else if (heldBytes < MAX_RECORD_LENGTH) {
        execution.reserve(piece.length);
        heldBytes += piece.length;
      }
      yield* loader.add(rows);
      if (execution.sliceIsOver()) yield PAUSE;
    }
  }
  yield* loader.add(reader.read(null));
  yield* loader.finish();
  if (skippedCount > 0 && source.rejected === undefined)
    warn(execution, `${skippedCount} bad ${skippedCount === 1 ? 'row was' : 'rows were'} skipped`);
  return loader.rowCount;
}
