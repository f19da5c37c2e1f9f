import { setTimeout as sleep } from 'node:timers/promises';
import { type Task, uninterruptible } from '../../engine/execution/task.js';
import { type Transaction, versionsOf } from '../../engine/transactions/transaction.js';
import { SqlError } from '../../sql/sql-error.js';
import { WriteBatch } from '../../storage/disk/write-batch.js';
import { reroute } from '../cluster-errors.js';
import type { Trimmer } from '../copies/trimmer.js';
import type { MemberContext } from '../member-context.js';
import { type Attempt, membersOf } from './attempt.js';
import { preparedBatch, removePrepared, setCommitted } from './prepared-records.js';
import { Prepared } from './prepared-set.js';

const DISK_RETRY_MS = 500;

/** Counts a transaction's rows as on their way in, or no longer. */
export function project({ versions }: Transaction, sign: 1 | -1): void {
  for (const version of versions) versionsOf(version).counts.project(version, sign);
}

/** This member's part in commits, whoever coordinates them. */
export class Participant {
  constructor(
    private readonly context: MemberContext,
    private readonly trimmer: Trimmer,
  ) {}

  /** Promises to commit the transaction if told to, and returns the lowest stamp that it may get. */
  *prepare(transaction: Transaction, attempt: Attempt): Task<number> {
    const { services, transactions } = this.context;
    const prepared = yield* this.promise(transaction, attempt);
    prepared.isUndecided = attempt.catalogVersion === null && transactions.attempts.get(attempt.id) === null;
    if (attempt.isDurable) {
      try {
        const batch = preparedBatch(services, transaction, attempt, prepared.stamp);
        yield uninterruptible(services.disks.main.writer.write(batch.out.written()));
      } catch (error) {
        this.release(prepared);
        throw error;
      }
    }
    prepared.state = 'prepared';
    return prepared.stamp;
  }

  /** For an attempt with no other member. A failure leaves the transaction open. */
  *commitAlone(transaction: Transaction, attempt: Attempt, onStamped?: () => void): Task<number> {
    const prepared = yield* this.promise(transaction, attempt);
    onStamped?.();
    try {
      const wait = this.context.services.committer.commitAt(transaction, prepared.stamp, false);
      if (wait !== null) yield uninterruptible(wait);
    } catch (error) {
      this.release(prepared);
      throw error;
    }
    this.finish(prepared);
    return prepared.stamp;
  }

  /** Takes up a transaction that was prepared before a crash, and has been done again. */
  resume(transaction: Transaction, attempt: Attempt, stamp: number): void {
    this.context.clock.observe(stamp);
    this.register(transaction, attempt, stamp).state = 'prepared';
  }

  /** Resolves once the disk has it. Unless that takes several disk stores, it is visible at once. */
  async commit(prepared: Prepared, stamp: number | null): Promise<void> {
    const { clock, services, prepared: set, membership } = this.context;
    const { attempt, transaction } = prepared;
    const { main } = services.disks;
    prepared.state = 'ending';
    if (stamp === null) set.guessCount++;
    else clock.observe(stamp);
    const record = { id: attempt.id, stamp, members: membersOf(attempt) };
    set.committed.set(attempt.id, { ...record, isDurable: attempt.isDurable, sinceMs: performance.now() });
    if (attempt.isDurable) {
      transaction.effects.push({
        write: (writes) => {
          removePrepared(writes.batchFor(main), attempt.id);
          setCommitted(writes.batchFor(main), attempt.id, record);
          writes.isSynchronous = true;
        },
      });
    }
    for (const chosen = stamp ?? clock.tick(); ; await sleep(DISK_RETRY_MS)) {
      try {
        const wait = services.committer.commitAt(transaction, chosen, true);
        if (wait !== null) await wait;
        break;
      } catch (error) {
        // It has committed, so a disk that refuses must be asked until it takes it.
        if (!(error instanceof SqlError) || membership.isClosed) throw error;
      }
    }
    this.finish(prepared);
    if (attempt.isDurable) await main.writer.write();
  }

  /** Takes the promise back. The transaction stays open. */
  async withdraw(prepared: Prepared): Promise<void> {
    prepared.state = 'ending';
    if (prepared.attempt.isDurable) {
      const batch = new WriteBatch();
      removePrepared(batch, prepared.attempt.id);
      try {
        await this.context.services.disks.main.writer.write(batch.out.written());
      } catch (error) {
        prepared.state = 'prepared';
        throw error;
      }
    }
    this.release(prepared);
  }

  /** Every member of these attempts has committed them, or etcd has their outcome. */
  forget(ids: readonly string[]): void {
    const { committed } = this.context.prepared;
    const batch = new WriteBatch();
    for (const id of ids) {
      if (committed.get(id)?.isDurable) setCommitted(batch, id, null);
      committed.delete(id);
    }
    if (batch.sizeBytes === 0) return;
    this.context.services.disks.main.writer.submit({ bytes: batch.out.written(), canWait: true, settle: () => {} });
  }

  /** Lets go of it in memory only. A record on disk stays. */
  release(prepared: Prepared): void {
    project(prepared.transaction, -1);
    this.context.prepared.end(prepared);
    this.context.prepared.remove(prepared);
  }

  /** From its checks to its entry in the set there is no yield, so no change of the view comes between. */
  private *promise(transaction: Transaction, attempt: Attempt): Task<Prepared> {
    const { services, membership, view, clock } = this.context;
    for (const effect of transaction.effects) effect.beforeCommit?.();
    const backlog = services.committer.admit(transaction);
    if (backlog !== null) yield backlog;
    const { member, incarnation } = attempt.coordinator;
    const isAsked = attempt.members.some((each) => each.incarnation === membership.incarnation);
    if (!membership.isServing || !isAsked || view.hasEnded(member, incarnation))
      throw reroute('a member has lost its lease');
    for (const { placement, buckets, epochs } of attempt.writes) {
      const known = view.placements.get(placement)?.buckets;
      if (buckets.some((bucket, at) => known?.[bucket].epoch !== epochs[at])) throw reroute('its buckets keep moving');
    }
    return this.register(transaction, attempt, clock.tick());
  }

  private register(transaction: Transaction, attempt: Attempt, stamp: number): Prepared {
    const prepared = new Prepared(attempt, transaction, stamp);
    if (attempt.catalogVersion !== null) this.context.versions.assign(transaction, attempt.catalogVersion);
    project(transaction, 1);
    this.context.prepared.add(prepared);
    return prepared;
  }

  /** Readers also wait for the rows that the commit pushed over a limit to be destroyed. */
  private finish(prepared: Prepared): void {
    const { prepared: set } = this.context;
    set.end(prepared);
    const trimming = this.trimmer.trim(prepared.transaction.stores);
    if (trimming === null) set.remove(prepared);
    else void trimming.then(() => set.remove(prepared));
  }
}
