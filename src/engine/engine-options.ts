import type { SqlError } from '../sql/sql-error.js';
import type { ClusterHost } from './cluster/cluster-host.js';
import type { EngineLog } from './engine-log.js';
import type { EngineServices } from './engine-services.js';
import type { ServerFiles } from './files/server-files.js';
import type { ListenerHost } from './listener-host.js';
import type { LoaderHost } from './loader-host.js';
import type { MemoryLevels } from './memory/memory-levels.js';

export interface EngineOptions {
  /** The server's folder. The default disk store is in it. */
  readonly dir: string;
  readonly listeners: ListenerHost;
  readonly loaders: LoaderHost;
  readonly log: EngineLog;
  readonly files: ServerFiles;
  /** The file of a module under the class path. Throws a `SqlError` if there is none. */
  readonly resolveModule: (name: string) => string;
  readonly memoryBudgetBytes?: number;
  readonly levels?: MemoryLevels;
  readonly slowStatementMs?: number;
  readonly persistTables?: boolean;
  /** For a member of a cluster. It is called before the tables are read back. `explain` is what a failed statement gets. */
  readonly createCluster?: (services: EngineServices, explain: (error: unknown) => SqlError) => ClusterHost;
  /** Called once if the engine finds its own state broken. It has closed every connection, and takes no more. */
  readonly onFatal?: (error: Error) => void;
}
