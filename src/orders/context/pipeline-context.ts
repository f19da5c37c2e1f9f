import type { Client, Queryable } from '../../client/index.js';
import type { Outbox } from '../mail/outbox.js';
import type { Dictionary, OrderValue } from '../model/dictionary.js';
import type { DataFunctions } from './data-functions.js';
import type { MessageManager } from './message-manager.js';
import type { QueryMap } from './query-map.js';
import type { SiteSettings } from './site-settings.js';

/** A client, a pool or a transaction. */
export type Grid = Pick<Queryable, 'query' | 'batch' | 'stream'>;

/** A client or a pool. */
export type GridConnection = Grid & Pick<Client, 'transaction'>;

/** What all the runs of a site share. */
export interface SiteContext {
  readonly site: SiteSettings;
  readonly messages: MessageManager;
  readonly queries: QueryMap;
  readonly data: DataFunctions;
}

/** What a component is given beside the order, for one run. */
export interface PipelineContext extends SiteContext {
  /** In a transacted or trial run, this is the transaction. */
  readonly grid: Grid;
  readonly inTransaction: boolean;
  /** Queues through `grid`, so a run that is rolled back sends nothing. */
  readonly mail: Outbox;
  readonly language: string;
  /** When the run began. */
  readonly now: Date;
  /**
   * `SiteName`, `Language`, `DefaultConnectionString`, the site's `context` section, and the caller's values. A list or
   * dictionary of the caller's is shared, not copied, so the caller sees what components add to it.
   */
  readonly values: Dictionary;
  /** One of `values`, `MessageManager`, `QueryMap` or `DataFunctions`, by its name in any letter case. */
  get(name: string): OrderValue | MessageManager | QueryMap | DataFunctions;
  /** A message in the run's language, with each `{name}` filled in. */
  message(key: string, values?: Readonly<Record<string, string | number>>): string;
  /** Has work outside the grid undone if the run's transaction does not commit. */
  onRollback(undo: () => Promise<void>): void;
}
