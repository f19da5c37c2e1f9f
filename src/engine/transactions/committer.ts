import type { SqlError } from '../../sql/sql-error.js';
import type { CommitPart } from '../../storage/disk/commit-log.js';
import type { DiskStore } from '../../storage/disk/disk-store.js';
import type { StorageContext, TableStore } from '../../storage/table/table-store.js';
import type { Version } from '../../storage/versions/version.js';
import type { CatalogStore } from '../catalog/catalog-store.js';
import type { DiskStores } from '../disks/disk-stores.js';
import { destroyExcess, hasRowsToDestroy } from '../eviction/destroy-excess.js';
import { uninterruptible } from '../execution/task.js';
import type { ListenerHost } from '../listener-host.js';
import type { Reservation } from './change-record.js';
import { CommitContents, listenedChanges } from './commit-contents.js';
import type { HybridClock } from './hybrid-clock.js';
import { TableGate } from './table-gate.js';
import { Transaction, versionsOf } from './transaction.js';

/** The stamp of rows that every snapshot sees. */
const ALWAYS = 0;
/** With more than this waiting for a store, an ASYNCHRONOUS commit waits for its flush after all. */
const MAX_BACKLOG_BYTES = 8 * 1024 * 1024;

/** The stores that do not have their parts yet, each with the versions that keep rows in memory until it does. */
type Unwritten = Map<DiskStore, Version[]>;

interface Commit {
  readonly transaction: Transaction;
  readonly stamp: number;
  readonly reservation: Reservation | null;
  /** Null unless it changes rows that can go cold. */
  readonly unwritten: Unwritten | null;
  /** It is this member's part of a cluster's commit. */
  readonly isShared: boolean;
}

interface WaitingCommit {
  readonly commit: Commit;
  state: 'undecided' | 'decided' | 'failed';
  next: WaitingCommit | null;
  done(): void;
}

export interface CommitterParts {
  readonly storage: StorageContext;
  readonly clock: HybridClock;
  readonly catalogs: CatalogStore;
  readonly disks: DiskStores;
  readonly listeners: ListenerHost;
  onFault(error: unknown): void;
}

/**
 * Ends transactions. A commit's one change record goes to the disk and to the listeners. Unless all of its
 * persistent tables are ASYNCHRONOUS, its rows stay locked and unseen until the flush, so no client reads
 * what a crash could take back.
 */
export class Committer {
  /** The ends of a list in the order of the stamps, which is the order in which commits must become visible. */
  private firstWaiting: WaitingCommit | null = null;
  private lastWaiting: WaitingCommit | null = null;

  /** In a cluster, takes every commit. It ends this member's part with `commitAt`. */
  coordinator: ((transaction: Transaction) => Promise<void> | null) | null = null;

  constructor(private readonly parts: CommitterParts) {}

  get clock(): HybridClock {
    return this.parts.clock;
  }

  begin(): Transaction {
    const { timeline, memory } = this.parts.storage;
    return new Transaction('read committed', false, timeline, memory);
  }

  /**
   * Returns null if the commit is complete, or else the wait for its flush. A commit that fails is rolled back.
   * `isLoad` is for filling a table that no one else can see yet: its rows are older than every snapshot.
   */
  commit(transaction: Transaction, isLoad = false): Promise<void> | null {
    if (this.coordinator !== null) return this.coordinator(transaction);
    for (const effect of transaction.effects) effect.beforeCommit?.();
    const { versions, changes, stores, catalog } = transaction;
    transaction.releasePoint();
    if (versions.length === 0 && changes.length === 0 && catalog === null && !stores.some(hasRowsToDestroy)) {
      transaction.finish();
      return null;
    }
    for (const version of versions) versionsOf(version).counts.project(version, 1);
    const stamp = isLoad ? ALWAYS : this.parts.clock.tick();
    let contents: CommitContents;
    let reservation: Reservation | null = null;
    try {
      for (const store of stores) if (store.eviction?.action === 'destroy') destroyExcess(transaction, store);
      contents = this.contentsOf(transaction, stamp);
      if (contents.hasListeners) {
        const record = { stamp, changes: listenedChanges(changes), writes: contents };
        reservation = this.parts.listeners.reserve({ ...record, catalog: catalog ?? this.parts.catalogs.current });
      }
      for (const { disk, batch } of contents.parts) disk.admit(batch);
    } catch (error) {
      reservation?.abandon();
      this.abandon(transaction);
      throw error;
    }
    const { parts } = contents;
    const commit: Commit = { transaction, stamp, reservation, unwritten: unwrittenOf(parts), isShared: false };
    if (parts.length === 0) {
      this.publish(commit, false);
      return null;
    }
    const mustWait = contents.isSynchronous || catalog !== null || isLoad || parts.length > 1;
    if (mustWait || isBehind(parts[0].disk)) return uninterruptible(this.writeAndPublish(commit, parts));
    this.writeLater(commit, parts[0], true);
    if (reservation?.mustWaitItsTurn) {
      return uninterruptible(new Promise((done) => this.enqueue(commit, 'decided', done)));
    }
    this.publish(commit, false);
    return null;
  }

  /**
   * Throws if a disk store would refuse the transaction. Returns a wait if one is so far behind that it should not
   * be promised more yet.
   */
  admit(transaction: Transaction): Promise<unknown> | null {
    const disks = transaction.stores.flatMap(({ image }) => (image?.isPersistent ? [image.disk] : []));
    if (disks.some(({ limits }) => Number.isFinite(limits.maxBytes))) {
      for (const { disk, batch } of new CommitContents(transaction.changes, ALWAYS).parts) disk.admit(batch);
    }
    const behind = disks.filter(isBehind);
    return behind.length === 0 ? null : Promise.all(behind.map(({ writer }) => writer.write()));
  }

  /**
   * Commits this member's part of a transaction, whose versions the caller has projected. If it `isDecided`, a record
   * on disk stands for it already, or none is needed, so it need not wait. A failure leaves the transaction open.
   */
  commitAt(transaction: Transaction, stamp: number, isDecided: boolean): Promise<void> | null {
    const { parts, isSynchronous } = this.contentsOf(transaction, stamp);
    const commit: Commit = { transaction, stamp, reservation: null, unwritten: unwrittenOf(parts), isShared: true };
    const isUrgent = isSynchronous || transaction.catalog !== null;
    if (parts.length > 1 || (parts.length > 0 && isUrgent && !isDecided)) return this.writeAndPublish(commit, parts);
    if (parts.length > 0) this.writeLater(commit, parts[0], !isUrgent);
    this.publish(commit, false);
    return null;
  }

  private contentsOf({ changes, catalog, effects }: Transaction, stamp: number): CommitContents {
    const contents = new CommitContents(changes, stamp);
    if (catalog !== null) this.parts.catalogs.writeChanges(catalog, (disk) => contents.batchFor(disk));
    for (const effect of effects) effect.write?.(contents);
    return contents;
  }

  private writeLater(commit: Commit, { disk, batch }: CommitPart, canWait: boolean): void {
    const settle = (): void => this.written(commit, disk);
    const { isReadBack } = batch;
    const { commitCount } = commit.transaction;
    disk.writer.submit({ bytes: batch.out.written(), isReadBack, isOwed: true, canWait, commitCount, settle });
  }

  private writeAndPublish(commit: Commit, parts: readonly CommitPart[]): Promise<void> {
    return new Promise((resolve, reject) => {
      const waiting = this.enqueue(commit, 'undecided', resolve);
      if (parts.length > 1) {
        this.parts.disks.commitLog.commit(parts, {
          decided: (error) => this.decided(waiting, error, reject),
          written: (disk) => this.written(commit, disk),
        });
        return;
      }
      const { disk, batch } = parts[0];
      const settle = (error: SqlError | null): void => {
        this.written(commit, disk);
        this.decided(waiting, error, reject);
      };
      disk.writer.submit({ bytes: batch.out.written(), isReadBack: batch.isReadBack, isGivenAway: true, settle });
    });
  }

  private enqueue(commit: Commit, state: WaitingCommit['state'], done: () => void): WaitingCommit {
    const waiting: WaitingCommit = { commit, state, next: null, done };
    if (this.lastWaiting === null) this.firstWaiting = waiting;
    else this.lastWaiting.next = waiting;
    this.lastWaiting = waiting;
    return waiting;
  }

  private decided(waiting: WaitingCommit, error: SqlError | null, reject: (error: SqlError) => void): void {
    waiting.state = error === null ? 'decided' : 'failed';
    if (error !== null) {
      const { reservation, isShared, transaction } = waiting.commit;
      reservation?.abandon();
      if (!isShared) this.guarded(() => this.abandon(transaction));
      reject(error);
    }
    for (let first = this.firstWaiting; first !== null && first.state !== 'undecided'; first = this.firstWaiting) {
      const { commit, state, next } = first;
      this.firstWaiting = next;
      if (next === null) this.lastWaiting = null;
      // A link from garbage in the old generation would keep all later commits alive in the young one.
      first.next = null;
      if (state === 'failed') continue;
      this.guarded(() => this.publish(commit, true));
      first.done();
    }
  }

  private written({ unwritten }: Commit, disk: DiskStore): void {
    const held = unwritten?.get(disk);
    if (held === undefined) return;
    unwritten?.delete(disk);
    this.guarded(() => {
      for (const version of held) versionsOf(version).retire(version);
    });
  }

  private publish({ transaction, stamp, reservation, unwritten, isShared }: Commit, didWait: boolean): void {
    const { storage, clock, catalogs, listeners } = this.parts;
    // In a cluster it is the readers who wait, so a commit keeps its stamp however long it took.
    const hasWaited = didWait && !isShared;
    let publishedStamp = stamp;
    if (isShared) {
      storage.timeline.include(stamp);
    } else if (stamp !== ALWAYS && hasWaited) {
      publishedStamp = clock.tick();
      storage.timeline.advance(publishedStamp, stamp);
    } else if (stamp !== ALWAYS) {
      storage.timeline.advance(stamp);
    }
    if (unwritten !== null) {
      for (const store of transaction.stores) holdForDisk(transaction, store, unwritten, hasWaited);
    }
    for (const version of transaction.versions) {
      versionsOf(version).publish(version, version.home.durable ? stamp : publishedStamp);
    }
    const { catalog } = transaction;
    if (catalog !== null) {
      const hasNewListeners = catalog.listeners !== catalogs.current.listeners;
      catalogs.current = catalog;
      if (hasNewListeners) listeners.configure(catalog);
    }
    reservation?.publish();
    transaction.finish();
    for (const store of transaction.stores) {
      if (hasWaited && !store.isClosed && hasRowsToDestroy(store)) this.trim(store);
    }
  }

  /** Destroys what a table has over its limit, where the commit that added it could not. */
  private trim(store: TableStore): void {
    const transaction = this.begin();
    // If the disk refuses, the rows stay until the next commit.
    if (TableGate.of(store).tryShare(transaction) === null) this.commit(transaction)?.catch(() => {});
  }

  private abandon(transaction: Transaction): void {
    for (const version of transaction.versions) versionsOf(version).counts.project(version, -1);
    transaction.rollback();
  }

  /** For work that no statement is waiting to hear the failure of. */
  private guarded(work: () => void): void {
    try {
      work();
    } catch (fault) {
      this.parts.onFault(fault);
    }
  }
}

function unwrittenOf(parts: readonly CommitPart[]): Unwritten | null {
  let unwritten: Unwritten | null = null;
  for (const { disk, batch } of parts) {
    if (batch.isReadBack) unwritten = (unwritten ?? new Map()).set(disk, []);
  }
  return unwritten;
}

function isBehind({ writer }: DiskStore): boolean {
  return writer.failure !== null || writer.queuedBytes > MAX_BACKLOG_BYTES;
}

/** A row of an overflow table may go cold only once its image on disk is right. */
function holdForDisk({ versions }: Transaction, store: TableStore, unwritten: Unwritten, hasWaited: boolean): void {
  if (!store.overflows || !store.image?.isPersistent) return;
  const held = unwritten.get(store.image.disk);
  // Such rows are stamped on disk with the start of the commit, but become visible at its end.
  const hasWrongStamp = hasWaited && store.persistence === 'asynchronous';
  if (held === undefined && !hasWrongStamp) return;
  for (const version of versions) {
    if (version.home !== store.versions || version.kind === 'lock') continue;
    version.isIrreplaceable ||= hasWrongStamp;
    version.isUnwritten = held !== undefined;
    held?.push(version);
  }
}
