import type { ExternalValue } from '../sql/types/external-value.js';
import type { ListenerDefinition, LoaderDefinition, TableDefinition } from './catalog/definitions.js';

/** The engine's whole knowledge of row loaders. Every rejection is a `SqlError` that shows no password. */
export interface LoaderHost {
  /** Rejects if the module is missing or cannot serve as a loader. */
  check(loader: LoaderDefinition): Promise<void>;
  /** What the loader returns for a primary key, unchecked. Settles within the loader's time limit. */
  load(loader: LoaderDefinition, table: TableDefinition, key: readonly ExternalValue[]): Promise<unknown>;
  /** Frees what the loader holds, once the loads under way are done. A later `load` starts it again. */
  release(loader: LoaderDefinition): void;
  /** Whether the listener keeps a database up to date, so that a load must not overtake its queue. */
  writesBehind(listener: ListenerDefinition): boolean;
}
