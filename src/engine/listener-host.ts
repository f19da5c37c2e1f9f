import type { ArchiveReader } from './archives/archive-contract.js';
import type { ListenerDefinition } from './catalog/definitions.js';
import type { RelayedRequest, SharedQueueHost } from './cluster/shared-queues.js';
import type { DiskStores } from './disks/disk-stores.js';
import type { ChangeConsumer, ListenerCatalog } from './transactions/change-record.js';
import type { Effect } from './transactions/transaction.js';

/** Where batches that were set aside go, in the default schema. Only an ADMIN may make a table of this name. */
export const DEAD_LETTER_TABLE = 'listener_dead_letters';

/** `waiting` is for a listener without a module that has no subscriber. */
export type ListenerState = 'stopped' | 'starting' | 'waiting' | 'running' | 'retrying';

export interface ListenerStatus {
  readonly state: ListenerState;
  readonly queuedEvents: number;
  readonly queuedBytes: number;
  readonly memoryBytes: number;
  /** Since the server started. */
  readonly deliveredEvents: number;
  /** The age of the oldest queued event. */
  readonly lagMs: number;
  /** Since an event was last acknowledged. */
  readonly failures: number;
  readonly lastError: string | null;
  readonly diskStore: string;
}

/** In a cluster it names the member that delivers the queue. While there is none, the figures are not known. */
export type QueueStatus =
  | (ListenerStatus & { readonly member?: string })
  | ({ readonly [Figure in Exclude<keyof ListenerStatus, 'state' | 'lastError' | 'diskStore'>]: null } & {
      readonly state: 'unavailable';
      readonly lastError: string;
      readonly diskStore: string;
      readonly member?: undefined;
    });

/** An event as an operator sees it. Its rows are JSON. */
export interface QueuedEvent {
  readonly id: string;
  readonly committedAtMicros: number;
  readonly type: string;
  readonly schema: string;
  readonly table: string;
  readonly primaryKey: string | null;
  readonly oldRow: string | null;
  readonly newRow: string | null;
}

export interface QueueResources {
  readonly disks: DiskStores;
  readonly budgetBytes: number;
  /** The queues are a cluster's, and this server has only those that `openDelivery` gives it. */
  readonly isShared: boolean;
}

/** A connection that takes batches. */
export interface Subscriber {
  readonly id: number;
  isConnected(): boolean;
}

/** The queue of a listener that has no module. One subscriber at a time holds its first batch. */
export interface BatchSource {
  /** The batch as JSON, or null if none is due. A batch that the subscriber still holds counts as failed. */
  take(subscriber: Subscriber): string | null;
  /** Resolves when `take` is worth trying again, and within the timeout. */
  wait(timeoutMs: number): Promise<void>;
  /** Acknowledges the subscriber's batch when a transaction commits. Throws 55000 if it holds none. */
  acknowledgement(subscriberId: number): Effect;
  /** Tells the subscriber's hold on its batch from any other, and where the batch ends. Throws 55000 if it holds none. */
  held(subscriberId: number): { readonly hold: number; readonly endEvent: number };
  /** As `acknowledgement`, for a commit that has begun: from now on the batch goes to no one else. */
  secure(subscriberId: number): Effect;
  /** The subscriber's batch comes again after a pause. Throws 55000 if it holds none. */
  reject(subscriberId: number, reason: string): void;
}

/**
 * The engine's whole knowledge of listeners. A change goes to those that its table names.
 * A method that takes a name fails with 42704 unless that listener has been committed.
 */
export interface ListenerHost extends ChangeConsumer, SharedQueueHost {
  /** Called once, before anything else. */
  attach(resources: QueueResources): void;
  /** Rejects with a `SqlError` if the listener's module is missing or cannot serve as a listener. */
  check(definition: ListenerDefinition): Promise<void>;
  /**
   * Creates, starts, stops and drops listeners to match. Called at start-up, when it reads persistent queues back,
   * and when DDL commits, before that transaction's own record is published.
   */
  configure(catalog: ListenerCatalog): void;
  /** What all queues hold in memory. It is quick. */
  memoryBytes(): number;
  status(name: string): ListenerStatus;
  /** Resolves once all that is queued now has been acknowledged, or with false after the timeout (0 for none). */
  waitForFlush(name: string, timeoutMs: number): Promise<boolean>;
  /** The batch that the listener has in hand or has failed, or else its next. */
  firstBatch(name: string): QueuedEvent[];
  /** Moves the batch that blocks the listener to the dead-letter table, and returns the number of its events. */
  setAside(name: string): Promise<number>;
  batchSource(name: string): BatchSource;
  /** For the listener that writes a table's archive. With `relay`, it asks the `askArchive` of whichever member has that. */
  archiveReader(name: string, relay?: (request: RelayedRequest) => Promise<unknown>): ArchiveReader;
}
