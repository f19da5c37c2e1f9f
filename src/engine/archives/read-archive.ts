// Reading evicted rows. Every commit of an archived table waits for its queue, so a snapshot sees exactly the
// archived changes up to its durable stamp. What is in memory, or the transaction has written, comes before those.

import { SqlError } from '../../sql/sql-error.js';
import type { Row } from '../../sql/types/value.js';
import { canHold } from '../../storage/indexes/key-range.js';
import { NONE } from '../../storage/rows/row-store.js';
import { AGAIN, COLD, END } from '../../storage/table/row-cursor.js';
import type { Version } from '../../storage/versions/version.js';
import { primaryKeyColumns, readsArchive } from '../catalog/definitions.js';
import { keyTexts } from '../catalog/key-texts.js';
import type { Table } from '../catalog/relation.js';
import type { Execution } from '../execution/execution.js';
import { warn } from '../execution/notices.js';
import { scanCursor } from '../execution/table-rows.js';
import { awaited, PAUSE, type RowStream, type Task } from '../execution/task.js';
import { queuesOf } from '../queue-access.js';
import type { ArchiveReader } from './archive-contract.js';

const ROWS_PER_TICK = 128;
/** What a key costs in a Set, beside its characters. */
const KEY_BYTES = 64;
/** A Set holds little more. */
const MAX_KEYS = 16_000_000;

/** Null if the table's archive is not read, or is this transaction's own and so is still empty. */
export function readerOf({ scope, transaction }: Execution, { definition }: Table): ArchiveReader | null {
  const { catalogs } = scope.services;
  const queue = definition.archive?.queue;
  if (queue === undefined || !readsArchive(definition)) return null;
  if (catalogs.current.listeners.has(queue)) return queuesOf(scope.services).archiveReader(queue);
  if (transaction.catalog?.listeners.has(queue)) return null;
  throw new SqlError('40001', `table "${definition.name}" was dropped or truncated while its archive was being read`);
}

/** The changes of a key that memory still knows of, newest first. */
export function* changesOf({ store }: Table, key: Row): Generator<Version> {
  const slot = store.resident.find(key);
  for (let version = slot === NONE ? null : store.versions.versionOf(slot); version; version = version.older) {
    if (version.kind !== 'lock') yield version;
  }
}

function hasWritten({ transaction, snapshot }: Execution, table: Table, key: Row): boolean {
  for (const version of changesOf(table, key)) if (version.owner === transaction && snapshot.sees(version)) return true;
  return false;
}

/** The evicted row with a primary key that the snapshot does not find in the table. */
export function* findArchived(execution: Execution, table: Table, key: Row): Task<Row | null> {
  const reader = readerOf(execution, table);
  const { columns } = table.store.resident.keyOrder;
  if (reader === null || !key.every((value, part) => canHold(columns[part], value))) return null;
  if (hasWritten(execution, table, key)) return null;
  const [row] = yield* awaited(reader.find(table.definition, [key], execution.snapshot.point.durableStamp));
  return row;
}

function* keptRows(execution: Execution, { store }: Table): RowStream {
  const cursor = scanCursor(store, execution.snapshot);
  try {
    for (let count = 1, found = cursor.next(); found !== END; count++, found = cursor.next()) {
      if (found !== AGAIN) yield found === COLD ? cursor.row : store.resident.rows.read(found);
      if (count % ROWS_PER_TICK === 0 && execution.sliceIsOver()) yield PAUSE;
    }
  } finally {
    cursor.close();
  }
}

function* evictedRows(execution: Execution, table: Table, reader: ArchiveReader): RowStream {
  const { snapshot } = execution;
  const { definition, store } = table;
  const texts = keyTexts(definition.columns, primaryKeyColumns(definition));
  const pages = reader.history(definition, snapshot.point.durableStamp);
  const seen = new Set<string>();
  let [count, reservedBytes] = [0, 0];
  try {
    for (let page = yield* awaited(pages.next()); !page.done; page = yield* awaited(pages.next())) {
      for (const { row, isDelete } of page.value) {
        if (++count % ROWS_PER_TICK === 0 && execution.sliceIsOver()) yield PAUSE;
        const key = store.resident.keyOrder.keyOfRow(row);
        const text = texts.ofKey(key);
        if (seen.has(text) || store.lookup(key, snapshot, false) !== NONE) continue;
        if (seen.size >= MAX_KEYS) {
          throw new SqlError('54000', `the archive of table "${definition.name}" has more than ${MAX_KEYS} keys`);
        }
        execution.reserve(KEY_BYTES + text.length);
        reservedBytes += KEY_BYTES + text.length;
        seen.add(text);
        if (!isDelete && !hasWritten(execution, table, key)) yield row;
      }
    }
  } finally {
    execution.release(reservedBytes);
  }
}

/** For the hint queryHDFS: each key once, in its newest form, and no deleted row. */
export function* allRows(execution: Execution, table: Table): RowStream {
  const reader = readerOf(execution, table);
  if (table.definition.archive?.writeOnly) {
    warn(execution, `queryHDFS has no effect: the archive of table "${table.definition.name}" is WRITEONLY`);
  }
  yield* keptRows(execution, table);
  if (reader !== null) yield* evictedRows(execution, table, reader);
}
