// What a server's folder holds, learnt without opening or changing any of its stores.
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { SqlError } from '../../sql/sql-error.js';
import { MANIFEST_FILE } from '../../storage/disk/backup/manifest.js';
import { type ClosedStore, readDataFile, readRecords } from '../../storage/disk/read-store.js';
import { readMark, refusedStore, type StoreMark } from '../../storage/disk/store-format.js';
import { APPLIED_RECORD, reachedRecord } from '../../storage/disk/store-records.js';
import { CATALOG_PREFIX, parseStoredObject } from '../catalog/catalog-store.js';
import type { DiskStoreDefinition, TableDefinition } from '../catalog/definitions.js';
import { DEFAULT_STORE_NAME, defaultStoreFolder, localStoresFolder, storeFolder } from './store-folders.js';

export interface FoundStore extends ClosedStore {
  /** The persistent tables whose rows it has. */
  readonly tables: readonly TableDefinition[];
  /** The ids that the catalog gives to any object. Entries under another id are left from a DROP, or from DDL that failed. */
  readonly liveIds: ReadonlySet<number>;
}

type Records = ReadonlyMap<string, Buffer>;

/** How much of a store a start checks, beyond the tables that it loads into memory. */
const START_CHECK_BYTES = 32 * 1024 * 1024;

function missingStore(name: string, dir: string): SqlError {
  return new SqlError('58P01', `disk store "${name}" is missing from ${dir}`);
}

function counterOf(records: Records, name: string): number {
  return Number(records.get(name)?.readBigInt64BE(0) ?? 0);
}

function hasEntries(dir: string): boolean {
  return existsSync(dir) && readdirSync(dir).some((name) => name !== 'lost+found');
}

function findDefaultStore(serverDir: string): ClosedStore | null {
  const dir = defaultStoreFolder(serverDir);
  const mark = readMark(dir, DEFAULT_STORE_NAME);
  if (mark !== null) {
    if (mark.storeId !== 0) throw refusedStore(DEFAULT_STORE_NAME, dir, `holds the disk store "${mark.name}" instead`);
    return { dir, mark };
  }
  if (hasEntries(dir) || hasEntries(localStoresFolder(serverDir))) throw missingStore(DEFAULT_STORE_NAME, dir);
  if (existsSync(join(serverDir, MANIFEST_FILE))) {
    throw new SqlError('58P01', 'the folder holds a backup; use "gridd restore" to make a data folder from it');
  }
  return null;
}

function findNamedStore(
  serverDir: string,
  definition: DiskStoreDefinition,
  main: StoreMark,
  mainRecords: Records,
): ClosedStore {
  const { id, name } = definition;
  const dir = storeFolder(serverDir, definition, main.serverId);
  const mark = readMark(dir, name);
  if (mark === null) throw missingStore(name, dir);
  if (mark.serverId !== main.serverId) throw refusedStore(name, dir, 'belongs to another server');
  if (mark.storeId !== id) throw refusedStore(name, dir, `holds the disk store "${mark.name}" instead`);
  // Copies from different times would each have half of the transactions that came between them.
  const applied = counterOf(readRecords({ dir, mark }), APPLIED_RECORD);
  if (applied < counterOf(mainRecords, reachedRecord(id))) {
    throw refusedStore(name, dir, 'is an older copy than the default store');
  }
  if (applied > counterOf(mainRecords, APPLIED_RECORD)) {
    throw refusedStore(name, dir, 'is a later copy than the default store');
  }
  return { dir, mark };
}

/** The default store, then the named ones; none in a new folder. Throws if one is missing, foreign or too new. */
export function findStores(serverDir: string): FoundStore[] {
  const main = findDefaultStore(serverDir);
  if (main === null) return [];
  const records = readRecords(main);
  const objects = [...records].flatMap(([name, record]) =>
    name.startsWith(CATALOG_PREFIX) ? [parseStoredObject(record)] : [],
  );
  const stores = [main];
  const tables: TableDefinition[] = [];
  const liveIds = new Set<number>();
  for (const { kind, definition } of objects) {
    if (kind === 'diskStore') stores.push(findNamedStore(serverDir, definition, main.mark, records));
    if (kind === 'table' && definition.persistent) tables.push(definition);
    if (kind === 'table') for (const { id } of definition.indexes) liveIds.add(id);
    if (typeof definition === 'object' && 'id' in definition) liveIds.add(definition.id);
  }
  return stores.map((store) => ({
    ...store,
    tables: tables.filter(({ diskStore = DEFAULT_STORE_NAME }) => diskStore === store.mark.name),
    liveIds,
  }));
}

/** Throws if a store is damaged. The time that it takes does not grow with overflow tables, so it may miss damage in a large one. */
export function checkBeforeOpening(stores: readonly FoundStore[]): void {
  for (const store of stores) {
    const requiredIds = store.tables.filter(({ eviction }) => eviction?.action !== 'overflow').map(({ id }) => id);
    readDataFile(store, () => {}, { sizeBytes: START_CHECK_BYTES, requiredIds });
  }
}
