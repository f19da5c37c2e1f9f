import { accessSync, constants } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { SqlError } from '../../sql/sql-error.js';
import type { CreateHdfsStore } from '../../sql/syntax/tree/grid-object.js';
import { createFolder } from '../../storage/disk/create-folder.js';
import type { CatalogChange } from '../ddl/catalog-change.js';
import { MEGABYTE } from '../ddl/table-policies.js';
import { warn, warnIgnored } from '../execution/notices.js';
import { homeLocation } from './archive-address.js';

const DEFAULT_BATCH_MEGABYTES = 32;
const DEFAULT_BATCH_INTERVAL_MS = 60_000;
const DEFAULT_FILE_MEGABYTES = 256;
const DEFAULT_ROLLOVER_SECONDS = 3600;

function prepareFolder(path: string, position: number): void {
  try {
    createFolder(path);
    accessSync(path, constants.W_OK);
  } catch (error) {
    throw new SqlError('58030', `cannot keep an archive in ${path}: ${(error as Error).message}`, { position });
  }
}

export function createArchiveStore(change: CatalogChange, statement: CreateHdfsStore): void {
  const { options, ifNotExists } = statement;
  const { name, position } = statement.name;
  if (change.catalog.archiveStores.has(name)) {
    change.skipOrThrow(ifNotExists, new SqlError('42710', `HDFS store "${name}" already exists`, { position }));
    return;
  }
  const location = homeLocation(name, options.nameNode, options.homeDir);
  if (location.startsWith('file:')) prepareFolder(fileURLToPath(location), options.nameNode.position);
  if (options.queuePersistent?.value === false) {
    warn(change, 'QUEUEPERSISTENT false has no effect: the queue is persistent, so that no evicted row can be lost');
  }
  warnIgnored(change, statement.ignored);
  change.catalog = change.catalog.withArchiveStore(name, {
    name,
    location,
    batchBytes: (options.batchMegabytes?.value ?? DEFAULT_BATCH_MEGABYTES) * MEGABYTE,
    batchTimeIntervalMs: options.batchTimeIntervalMs?.value ?? DEFAULT_BATCH_INTERVAL_MS,
    maxWriteOnlyFileBytes: (options.maxFileMegabytes?.value ?? DEFAULT_FILE_MEGABYTES) * MEGABYTE,
    rolloverIntervalMs: (options.rolloverIntervalSeconds?.value ?? DEFAULT_ROLLOVER_SECONDS) * 1000,
  });
}

/** Returns whether the store existed. Its files stay. */
export function dropArchiveStore(change: CatalogChange, name: string): boolean {
  const { catalog } = change;
  if (!catalog.archiveStores.has(name)) return false;
  const user = catalog.tables().find(({ definition }) => definition.archive?.store === name);
  if (user !== undefined) {
    const message = `cannot drop HDFS store ${name} because table ${user.definition.name} is archived in it`;
    throw new SqlError('2BP01', message, { hint: 'Drop that table first.' });
  }
  change.catalog = catalog.withArchiveStore(name, null);
  return true;
}
