import { setTimeout as sleep } from 'node:timers/promises';
import type { ArchiveReader } from '../engine/archives/archive-contract.js';
import type { ListenerDefinition } from '../engine/catalog/definitions.js';
import type {
  Delivery,
  DeliveryTerms,
  EventChunk,
  LeftQueue,
  RelayedRequest,
} from '../engine/cluster/shared-queues.js';
import type {
  BatchSource,
  ListenerHost,
  ListenerStatus,
  QueuedEvent,
  QueueResources,
} from '../engine/listener-host.js';
import type { Change, ChangeRecord, ListenerCatalog, Reservation } from '../engine/transactions/change-record.js';
import { SqlError } from '../sql/sql-error.js';
import type { DiskStore } from '../storage/disk/disk-store.js';
import { invariant } from '../storage/invariant.js';
import { ArchiveSource } from './archives/reading/archive-source.js';
import type { Answer, ArchiveRequest } from './archives/reading/messages.js';
import { TableReader } from './archives/reading/table-reader.js';
import { FedDelivery } from './fed-delivery.js';
import type { ListenerEnvironment } from './listener-environment.js';
import { encodeChunks, readLeftQueue } from './queue/event-chunks.js';
import { FedQueue } from './queue/fed-queue.js';
import { ListenerQueue } from './queue/listener-queue.js';
import { SubscriberDeliverer } from './subscribers/subscriber-deliverer.js';
import { SupervisedListener } from './supervised-listener.js';
import { checkModule } from './thread/check-module.js';
import { findListenerModule } from './thread/listener-module.js';

const COMMIT_POLL_MS = 5;
/** Queues split this share of the memory budget evenly, so that a stuck listener cannot starve writers. */
const BUDGET_SHARE = 0.25;

/** The server's listeners: keeps them in step with the catalog, and hands each its share of a commit. */
export class ListenerRegistry implements ListenerHost {
  /** By id. It may have listeners that a commit in progress is creating. */
  private readonly listeners = new Map<number, SupervisedListener>();
  /** By the id of the listener that writes the archive. */
  private readonly archiveSources = new Map<number, ArchiveSource>();
  private readonly dropping = new Set<Promise<void>>();
  private catalog: ListenerCatalog = { listeners: new Map(), diskStores: new Map() };
  private resources: QueueResources | undefined;
  private openReservations = 0;
  private phase: 'new' | 'open' | 'closed' = 'new';

  constructor(private readonly environment: ListenerEnvironment) {}

  attach(resources: QueueResources): void {
    this.resources = resources;
  }

  /** Lets listeners start. Until then changes are only queued, and `connect` is not called. */
  open(): void {
    if (this.phase !== 'new') return;
    this.phase = 'open';
    this.configure(this.catalog);
  }

  /** Gives started listeners this long to empty their queues, then stops all. The engine must still be open. */
  async close(drainTimeoutMs: number): Promise<void> {
    if (this.phase === 'closed') return;
    const deadlineMs = performance.now() + drainTimeoutMs;
    // A commit whose client has gone may still be on its way to disk.
    while (this.openReservations > 0 && performance.now() < deadlineMs) await sleep(COMMIT_POLL_MS);
    await this.drain(deadlineMs - performance.now());
    this.phase = 'closed';
    for (const reader of this.archiveSources.values()) reader.close();
    await Promise.all([...Array.from(this.listeners.values(), (listener) => listener.close()), ...this.dropping]);
  }

  async drain(timeoutMs: number): Promise<void> {
    const draining = [...this.listeners.values()].filter(isWorthDraining);
    if (timeoutMs > 0) await Promise.all(draining.map((listener) => listener.waitForFlush(timeoutMs)));
  }

  async check({ moduleName, initParams }: ListenerDefinition): Promise<void> {
    if (moduleName === null) return;
    await checkModule(moduleName, findListenerModule(moduleName, this.environment.resolveModule), initParams);
  }

  configure(catalog: ListenerCatalog): void {
    this.catalog = catalog;
    if (this.phase === 'closed') return;
    if (this.resources?.isShared) {
      for (const listener of this.listeners.values()) this.startAsDeclared(listener);
      return;
    }
    for (const listener of this.listeners.values()) this.dropIfUnknown(listener);
    for (const definition of catalog.listeners.values()) {
      const listener = this.listenerFor(definition, catalog);
      if (this.phase === 'open') listener.setStarted(definition.started);
    }
  }

  reserve(record: ChangeRecord): Reservation {
    const { catalog } = record;
    const listeners = listenersOf(record).map((definition) => this.listenerFor(definition, catalog));
    const reservations: Reservation[] = [];
    const abandon = (): void => {
      this.openReservations--;
      for (const reservation of reservations) reservation.abandon();
      for (const listener of listeners) this.dropIfUnknown(listener);
    };
    this.openReservations++;
    try {
      for (const listener of listeners) reservations.push(listener.reserve(record));
    } catch (error) {
      abandon();
      throw error;
    }
    return {
      mustWaitItsTurn: reservations.some(({ mustWaitItsTurn }) => mustWaitItsTurn),
      abandon,
      publish: (): void => {
        this.openReservations--;
        for (const reservation of reservations) reservation.publish();
      },
    };
  }

  memoryBytes(): number {
    let sizeBytes = 0;
    for (const { queue } of this.listeners.values()) sizeBytes += queue.events.memoryBytes;
    return sizeBytes;
  }

  status(name: string): ListenerStatus {
    return this.named(name).status();
  }

  async waitForFlush(name: string, timeoutMs: number): Promise<boolean> {
    return this.named(name).waitForFlush(timeoutMs);
  }

  firstBatch(name: string): QueuedEvent[] {
    return this.named(name).firstBatch();
  }

  async setAside(name: string): Promise<number> {
    return this.named(name).setAside();
  }

  batchSource(name: string): BatchSource {
    const { deliverer } = this.named(name);
    if (deliverer instanceof SubscriberDeliverer) return deliverer;
    throw new SqlError('42809', `listener "${name}" has a LISTENERCLASS, so its events do not go to clients`, {
      hint: 'Create a listener without LISTENERCLASS to subscribe to.',
    });
  }

  archiveReader(name: string, relay?: (request: RelayedRequest) => Promise<unknown>): ArchiveReader {
    if (relay !== undefined) return new TableReader((request) => relay(request) as Promise<Answer>);
    const source = this.archiveSource(name);
    return new TableReader((request) => source.ask(request, []));
  }

  askArchive(name: string, request: RelayedRequest, unseen: readonly number[]): Promise<unknown> {
    return this.archiveSource(name).ask(request as ArchiveRequest, unseen);
  }

  encode(name: string, changes: Iterable<Change>, stamp: number): Iterable<EventChunk> {
    return encodeChunks(name, changes, stamp);
  }

  openDelivery(definition: ListenerDefinition, terms: DeliveryTerms): Delivery {
    const queue = new FedQueue(definition, this.diskOf(definition, this.catalog), this.limitOf(definition), terms);
    const enter = (): SupervisedListener => {
      const listener = new SupervisedListener(definition, queue, this.environment);
      this.listeners.set(definition.id, listener);
      this.startAsDeclared(listener);
      return listener;
    };
    return new FedDelivery(definition, queue, { enter, leave: (listener) => this.forget(listener) });
  }

  delivers({ id }: ListenerDefinition): boolean {
    return this.listeners.has(id);
  }

  leftQueue(definition: ListenerDefinition): LeftQueue {
    return readLeftQueue(definition, this.diskOf(definition, this.catalog));
  }

  private archiveSource(name: string): ArchiveSource {
    const writer = this.named(name);
    const source = this.archiveSources.get(writer.definition.id) ?? new ArchiveSource(writer);
    if (this.phase === 'closed') source.close();
    this.archiveSources.set(writer.definition.id, source);
    return source;
  }

  /** One that has been dropped stops here, and goes when its delivery ends. */
  private startAsDeclared(listener: SupervisedListener): void {
    const declared = this.catalog.listeners.get(listener.definition.name);
    if (this.phase === 'open') listener.setStarted(declared?.id === listener.definition.id && declared.started);
  }

  private named(name: string): SupervisedListener {
    const definition = this.catalog.listeners.get(name);
    const listener = definition && this.listeners.get(definition.id);
    if (listener === undefined) throw new SqlError('42704', `listener "${name}" does not exist`);
    return listener;
  }

  private listenerFor(definition: ListenerDefinition, catalog: ListenerCatalog): SupervisedListener {
    let listener = this.listeners.get(definition.id);
    if (listener !== undefined) return listener;
    const queue = new ListenerQueue(definition, this.diskOf(definition, catalog), this.limitOf(definition));
    listener = new SupervisedListener(definition, queue, this.environment);
    this.listeners.set(definition.id, listener);
    return listener;
  }

  private get attached(): QueueResources {
    invariant(this.resources !== undefined, 'a listener was configured before the disk stores were attached');
    return this.resources;
  }

  private diskOf({ diskStore }: ListenerDefinition, { diskStores }: ListenerCatalog): DiskStore {
    return this.attached.disks.get(diskStore === undefined ? undefined : diskStores.get(diskStore));
  }

  /** How much memory the listener's queue may hold, as others come and go. */
  private limitOf({ maxQueueBytes }: ListenerDefinition): () => number {
    const { budgetBytes } = this.attached;
    return () => Math.min(maxQueueBytes, (budgetBytes * BUDGET_SHARE) / this.listeners.size);
  }

  private forget({ definition: { id } }: SupervisedListener): void {
    this.listeners.delete(id);
    this.archiveSources.get(id)?.close();
    this.archiveSources.delete(id);
  }

  private dropIfUnknown(listener: SupervisedListener): void {
    const { name, id } = listener.definition;
    if (this.catalog.listeners.get(name)?.id === id) return;
    this.forget(listener);
    const dropped = listener.drop().finally(() => this.dropping.delete(dropped));
    this.dropping.add(dropped);
  }
}

/** Subscribers have been disconnected by now, and a persistent queue can wait for its listener to mend. */
function isWorthDraining({ state, definition }: SupervisedListener): boolean {
  if (state === 'stopped' || definition.moduleName === null) return false;
  return state !== 'retrying' || definition.persistence === undefined;
}

/** A listener that the transaction went on to drop is left out. */
function listenersOf({ changes, catalog }: ChangeRecord): ListenerDefinition[] {
  const definitions: ListenerDefinition[] = [];
  let lastTable: unknown;
  for (const { table } of changes) {
    if (table === lastTable) continue;
    lastTable = table;
    for (const name of table.listeners) {
      const definition = catalog.listeners.get(name);
      if (definition !== undefined && !definitions.includes(definition)) definitions.push(definition);
    }
  }
  return definitions;
}
