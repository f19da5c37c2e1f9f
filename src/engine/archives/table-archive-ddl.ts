// What CREATE, ALTER, TRUNCATE and DROP do for a table that has an HDFSSTORE clause.

import { randomBytes } from 'node:crypto';
import { SqlError } from '../../sql/sql-error.js';
import type { HdfsStoreClause } from '../../sql/syntax/tree/table-clauses.js';
import { sameType } from '../../sql/types/type-name.js';
import {
  type ArchiveStoreDefinition,
  primaryKeyColumns,
  type TableArchive,
  type TableDefinition,
} from '../catalog/definitions.js';
import type { CatalogChange } from '../ddl/catalog-change.js';
import { MEGABYTE } from '../ddl/table-policies.js';
import { warn } from '../execution/notices.js';
import { awaited, type Task } from '../execution/task.js';
import { queuesOf } from '../queue-access.js';
import { tableLocation } from './archive-address.js';
import { ARCHIVE_WRITER, type ArchiveSettings, CHANGE_COLUMN_NAMES } from './archive-contract.js';

const EVENTS_PER_BATCH = 2000;
const MAX_HAND_OVER_MS = 100;
/** The queue keeps an open file's events, and has them on disk too, so little of it need be in memory. */
const QUEUE_MEMORY_BYTES = 16 * MEGABYTE;
const CLOSING_TIMEOUT_MS = 10_000;

function checkColumnNames({ columns, name }: TableDefinition): void {
  for (const reserved of CHANGE_COLUMN_NAMES) {
    if (!columns.some((column) => column.name.toLowerCase() === reserved)) continue;
    throw new SqlError('42701', `table "${name}" cannot have a column "${reserved}", since its archive adds one`);
  }
}

/** Gives the table a new series of files, and the queue that feeds it. */
function withNewSeries(
  change: CatalogChange,
  table: TableDefinition,
  store: ArchiveStoreDefinition,
  writeOnly: boolean,
): TableDefinition {
  const series = randomBytes(6).toString('hex');
  const queue = `archive ${series}`;
  const location = tableLocation(store.location, table);
  const settings: ArchiveSettings = {
    location,
    series,
    batchBytes: store.batchBytes,
    maxFileBytes: writeOnly ? store.maxWriteOnlyFileBytes : store.batchBytes,
    maxFileAgeMs: writeOnly ? store.rolloverIntervalMs : store.batchTimeIntervalMs,
  };
  change.catalog = change.catalog.withListener(queue, {
    id: change.newId(),
    name: queue,
    owner: `HDFS store ${store.name}`,
    moduleName: ARCHIVE_WRITER,
    initParams: JSON.stringify(settings),
    batchSize: EVENTS_PER_BATCH,
    batchTimeIntervalMs: Math.min(store.batchTimeIntervalMs, MAX_HAND_OVER_MS),
    maxQueueBytes: QUEUE_MEMORY_BYTES,
    serverGroups: [],
    started: true,
    // A row is visible only once its change is on disk, so whatever evicts it cannot lose it.
    persistence: 'synchronous',
    diskStore: table.diskStore,
  });
  const archive: TableArchive = { store: store.name, writeOnly, location, series, queue };
  return { ...table, archive, listeners: [...table.listeners.filter((name) => name !== table.archive?.queue), queue] };
}

export function withArchive(change: CatalogChange, table: TableDefinition, clause: HdfsStoreClause): TableDefinition {
  const { name, position } = clause.store;
  const store = change.catalog.archiveStores.get(name);
  if (store === undefined) {
    throw new SqlError('42704', `HDFS store "${name}" does not exist`, {
      position,
      hint: 'Use CREATE HDFSSTORE first.',
    });
  }
  if (!clause.writeOnly && primaryKeyColumns(table).length === 0) {
    throw new SqlError('42P16', `table "${table.name}" needs a primary key for its archive to be read`, {
      position: clause.position,
      hint: 'Give it one, or add WRITEONLY.',
    });
  }
  checkColumnNames(table);
  if (table.asynchronous) warn(change, 'ASYNCHRONOUS has no effect: a commit waits for the queue of its archive');
  return withNewSeries(change, table, store, clause.writeOnly);
}

/** Files are never rewritten, so an archive that is read allows only changes that leave its old rows right. */
export function checkArchivedChange(before: TableDefinition, after: TableDefinition): void {
  if (after.archive === undefined) return;
  checkColumnNames(after);
  if (after.archive.writeOnly) return;
  const keepsColumns = before.columns.every(({ name, type, notNull }, at) => {
    const column = after.columns[at];
    return column?.name === name && sameType(column.type, type) && (notNull || !column.notNull);
  });
  const addsOnlyNulls = after.columns
    .slice(before.columns.length)
    .every(({ notNull, defaultSql, identity }) => !notNull && defaultSql === undefined && identity === undefined);
  if (keepsColumns && addsOnlyNulls && String(primaryKeyColumns(before)) === String(primaryKeyColumns(after))) return;
  throw new SqlError('0A000', `this change to table "${before.name}" would not fit the rows in its archive`, {
    hint: 'Columns and the primary key must stay as they are. A column without NOT NULL or a default can be added.',
  });
}

/** Writes out and removes a claimed table's queue. With `mayDiscard`, an archive that is failing does not stop that. */
export function* closeArchive(change: CatalogChange, { archive, name }: TableDefinition, mayDiscard: boolean): Task {
  if (archive === undefined) return;
  const { catalogs } = change.services;
  const queues = queuesOf(change.services);
  if (catalogs.current.listeners.has(archive.queue)) {
    const isFlushed = yield* awaited(queues.waitForFlush(archive.queue, CLOSING_TIMEOUT_MS));
    const { queuedEvents, lastError } = yield* queues.status(archive.queue);
    const message = `${queuedEvents ?? 'some'} changes of table "${name}" have not reached its archive`;
    if (!isFlushed && !mayDiscard) {
      throw new SqlError('55000', message, {
        detail: lastError ?? undefined,
        hint: 'Try again after SYS.HDFS_FLUSH_QUEUE, or discard them with DROP TABLE … CASCADE.',
      });
    }
    if (!isFlushed) warn(change, `${message}, and are discarded`);
  }
  change.catalog = change.catalog.withListener(archive.queue, null);
}

/** For TRUNCATE: the files so far stay, but no longer count as the table's rows. */
export function* restartArchive(change: CatalogChange, table: TableDefinition): Task<TableDefinition> {
  const store = table.archive && change.catalog.archiveStores.get(table.archive.store);
  if (table.archive === undefined || store === undefined) return table;
  yield* closeArchive(change, table, false);
  return withNewSeries(change, table, store, table.archive.writeOnly);
}
