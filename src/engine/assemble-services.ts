import { SqlError } from '../sql/sql-error.js';
import { MEMBER_RECORD, STAMP_KEY } from '../storage/disk/store-records.js';
import { MemoryAccount } from '../storage/memory/memory-account.js';
import type { StorageContext, TableStore } from '../storage/table/table-store.js';
import { Timeline } from '../storage/versions/timeline.js';
import { ARCHIVE_ACCESS } from './archives/archive-access.js';
import { CatalogStore, readStoredObjects } from './catalog/catalog-store.js';
import { DiskStores } from './disks/disk-stores.js';
import type { EngineOptions } from './engine-options.js';
import type { EngineServices } from './engine-services.js';
import { PressureEviction } from './eviction/pressure-eviction.js';
import { readThrough } from './loaders/read-through.js';
import { defaultBudgetBytes, MemoryBudget } from './memory/memory-budget.js';
import { startingLevels } from './memory/memory-levels.js';
import { Monitor } from './monitoring/monitor.js';
import { recover } from './recovery.js';
import { builtInCatalog } from './system/built-in-catalog.js';
import { AdvisoryLocks } from './transactions/advisory-locks.js';
import { Committer } from './transactions/committer.js';
import { HybridClock } from './transactions/hybrid-clock.js';

/** Opens the disk stores, builds the shared parts on them, and brings the stored catalog and tables back. */
export async function assembleServices(
  options: EngineOptions,
  onFault: (error: unknown) => void,
  explain: (error: unknown) => SqlError,
): Promise<EngineServices> {
  const { listeners, log, resolveModule, levels = startingLevels(), persistTables = false } = options;
  const owner = { memory: new MemoryAccount(), tables: new Set<TableStore>() };
  const budgetBytes = options.memoryBudgetBytes ?? defaultBudgetBytes();
  const disks = await DiskStores.open(options.dir, { ...owner, budgetBytes });
  try {
    if (options.createCluster === undefined && [...disks.main.records(MEMBER_RECORD)].length > 0) {
      throw new SqlError(
        '55000',
        'it belongs to a member of a cluster, and has only a share of the rows; give --locators',
      );
    }
    const objects = readStoredObjects(disks.main);
    disks.openNamed(objects.flatMap(({ kind, definition }) => (kind === 'diskStore' ? [definition] : [])));
    const storedIds = new Map(disks.all.map((disk) => [disk, disk.storedIds()]));
    const highestId = Math.max(0, ...Array.from(storedIds.values(), (ids) => ids.at(-1) ?? 0));
    const clock = new HybridClock(Math.max(...disks.all.map(({ data }) => data.counter(STAMP_KEY))));
    const storage: StorageContext = { ...owner, timeline: new Timeline(clock.last), yieldingTables: new Set() };
    const catalogs = new CatalogStore(
      builtInCatalog(() => services),
      disks.main,
      highestId,
    );
    const committer = new Committer({ storage, clock, catalogs, disks, listeners, onFault });
    const budget = new MemoryBudget(budgetBytes, levels, storage, new PressureEviction(storage, committer, disks));
    const services: EngineServices = {
      storage,
      disks,
      budget,
      catalogs,
      committer,
      listeners,
      loaders: options.loaders,
      readThrough,
      cluster: null,
      archives: ARCHIVE_ACCESS,
      log,
      persistTables,
      resolveModule,
      files: options.files,
      advisoryLocks: new AdvisoryLocks(),
      connections: new Map(),
      monitor: new Monitor(log, options.slowStatementMs),
    };
    if (options.createCluster !== undefined)
      Object.assign(services, { cluster: options.createCluster(services, explain) });
    listeners.attach({ disks, budgetBytes, isShared: services.cluster !== null });
    await recover(services, objects, storedIds);
    budget.addGauge(() => listeners.memoryBytes());
    return services;
  } catch (error) {
    await disks.close();
    throw error;
  }
}
