import type { StorageContext } from '../storage/table/table-store.js';
import type { ArchiveAccess } from './archives/archive-access.js';
import type { CatalogStore } from './catalog/catalog-store.js';
import type { ClusterHost } from './cluster/cluster-host.js';
import type { DiskStores } from './disks/disk-stores.js';
import type { EngineLog } from './engine-log.js';
import type { ServerFiles } from './files/server-files.js';
import type { ListenerHost } from './listener-host.js';
import type { LoaderHost } from './loader-host.js';
import type { ReadThrough } from './loaders/read-through.js';
import type { MemoryBudget } from './memory/memory-budget.js';
import type { Monitor } from './monitoring/monitor.js';
import type { OpenConnection } from './monitoring/open-connection.js';
import type { AdvisoryLocks } from './transactions/advisory-locks.js';
import type { Committer } from './transactions/committer.js';

/** The parts that all connections share. */
export interface EngineServices {
  readonly storage: StorageContext;
  readonly disks: DiskStores;
  readonly budget: MemoryBudget;
  readonly catalogs: CatalogStore;
  readonly committer: Committer;
  readonly advisoryLocks: AdvisoryLocks;
  /** The open connections, by id. */
  readonly connections: Map<number, OpenConnection>;
  readonly monitor: Monitor;
  readonly listeners: ListenerHost;
  readonly loaders: LoaderHost;
  readonly readThrough: ReadThrough;
  readonly archives: ArchiveAccess;
  readonly log: EngineLog;
  readonly files: ServerFiles;
  /** Null on a single server. */
  readonly cluster: ClusterHost | null;
  /** Tables are PERSISTENT without saying so. */
  readonly persistTables: boolean;
  /** The file of a module under the class path. Throws a `SqlError` if there is none. */
  resolveModule(name: string): string;
}
