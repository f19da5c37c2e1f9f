import type { EngineLog } from '../../engine/engine-log.js';
import type { Task } from '../../engine/execution/task.js';
import { SqlError } from '../../sql/sql-error.js';
import { notServing } from '../cluster-errors.js';
import type { ClusterSettings } from '../cluster-settings.js';
import { EtcdClient, type EtcdCondition } from '../etcd/etcd-client.js';
import type { ChangeListener } from '../etcd/etcd-watch.js';
import type { Signal } from '../signal.js';
import type { Enrolment } from './enrol.js';
import { Lease } from './lease.js';
import { ClusterKeys, type JoinCounts, type LiveMember, parseRecord } from './records.js';
import { View, type ViewChange } from './view.js';

const REJOIN_PAUSE_MS = 300;
const PROBES_PER_TIMEOUT = 6;
const LEASE_LOST = 'the lease of this member ran out, so the cluster went on without it; joining again';

export interface MembershipListener {
  viewChanged(change: ViewChange): void;
  /** The others have gone on without this member. It will join again, as a new incarnation. */
  expelled(): void;
  /** Awaited after each join, before the member serves. */
  catchUp(): Promise<void>;
}

type Details = Pick<LiveMember, 'linkPort' | 'clientPort' | 'isLeaving' | 'isReturning' | 'cuts'>;

/** This member's place in etcd: its lease, its record, and its view of the others. */
export class Membership {
  readonly etcd: EtcdClient;
  readonly keys: ClusterKeys;
  readonly view: View;
  clusterId = '';
  number = 0;
  /** 0 while it is not in the cluster. */
  incarnation = 0;
  /** That of this process's first join. What earlier ones held only in memory is gone. */
  firstIncarnation = 0;
  isClosed = false;
  private details: Details = { linkPort: 0, clientPort: null, isLeaving: false, isReturning: false };
  private lease: Lease | null = null;
  private joinedRevision = 0;
  private isCaughtUp = false;
  private watch: { close(): void } | null = null;

  constructor(
    readonly settings: ClusterSettings,
    private readonly changed: Signal,
    private readonly log: EngineLog,
    private readonly listener: MembershipListener,
  ) {
    this.etcd = new EtcdClient({ endpoints: settings.locators, tls: settings.etcdTls });
    this.keys = new ClusterKeys(settings.clusterName);
    this.view = new View(this.keys);
  }

  /** No other member can have been given its buckets. */
  get isServing(): boolean {
    return this.isCaughtUp && this.lease?.isValid === true;
  }

  /** For at least this long, the others will not go on without this member. */
  get leaseLeftMs(): number {
    return this.lease?.leftMs ?? 0;
  }

  get isLeader(): boolean {
    return this.incarnation !== 0 && this.view.leader?.incarnation === this.incarnation;
  }

  /** Makes a write to etcd count only while this incarnation lasts. */
  get isStillHere(): EtcdCondition {
    return { key: this.keys.of('live', this.number), createRevision: this.joinedRevision };
  }

  /** The numbers of the other members that are here. */
  others(): number[] {
    return [...this.view.live.keys()].filter((member) => member !== this.number);
  }

  /** Waits for a lease that is being renewed, or for a new one. Throws 57P03 if that takes too long. */
  *serving(): Task {
    if (this.isServing) return;
    yield* this.changed.until(() => this.isServing || this.isClosed, this.settings.timeoutMs);
    if (!this.isServing) throw notServing();
  }

  async start({ clusterId, member, isReturning }: Enrolment, linkPort: number): Promise<void> {
    this.clusterId = clusterId;
    this.number = member;
    this.details = { ...this.details, linkPort, isReturning };
    const onChanges: ChangeListener = (changes, revision, isReset) => {
      const change = this.view.apply(changes, revision, isReset);
      const { incarnation } = this;
      if (incarnation !== 0 && this.view.hasEnded(this.number, incarnation)) this.expel(incarnation);
      this.listener.viewChanged(change);
      this.changed.fire();
    };
    this.watch = this.etcd.watch(this.keys.watched, onChanges, this.settings.timeoutMs / PROBES_PER_TIMEOUT);
    await this.join();
  }

  /** Changes what the others know of this member. If etcd is away, they learn it when the member rejoins. */
  async announce(details: Partial<Details>): Promise<void> {
    this.details = { ...this.details, ...details };
    if (this.lease === null || this.incarnation === 0) return;
    const put = {
      put: this.keys.of('live', this.number),
      value: this.recordOf(this.incarnation),
      lease: this.lease.id,
    };
    const { revision } = await this.etcd.transact([this.isStillHere], [put]);
    await this.reach(revision, this.settings.timeoutMs);
  }

  /** Resolves once the view has a write that was made at this revision, or after the timeout. */
  async reach(revision: number, timeoutMs: number = Number.POSITIVE_INFINITY): Promise<void> {
    const deadlineMs = performance.now() + timeoutMs;
    while (this.view.seenRevision < revision && !this.isClosed && performance.now() < deadlineMs)
      await this.changed.next();
  }

  async close(): Promise<void> {
    this.isClosed = true;
    this.isCaughtUp = false;
    this.watch?.close();
    this.changed.fire();
    await this.lease?.end();
    this.etcd.close();
  }

  /** Gives up the lease, as if it had run out, and joins again once `mayReturn` says so. */
  standDown(reason: string, mayReturn: () => Promise<boolean>): void {
    this.expel(this.incarnation, reason, mayReturn);
  }

  private recordOf(incarnation: number): string {
    const { advertisedHost: host, serverGroups: groups } = this.settings;
    const record: LiveMember = { number: this.number, incarnation, host, groups, pid: process.pid, ...this.details };
    return JSON.stringify(record);
  }

  private async join(): Promise<void> {
    const { etcd, keys, settings } = this;
    let incarnation = 0;
    const lease = await Lease.grant(
      etcd,
      settings.timeoutMs,
      () => this.changed.fire(),
      () => this.expel(incarnation),
    );
    this.lease = lease;
    // After a crash, the record of the last incarnation is there until its lease runs out.
    const deadlineMs = performance.now() + 3 * settings.timeoutMs;
    const key = keys.of('live', this.number);
    for (let hasJoined = false; !hasJoined; ) {
      if (this.isClosed) return lease.end();
      if ((await etcd.get(key)) !== null) {
        if (performance.now() > deadlineMs)
          throw new SqlError('55006', 'another server is running as this member, on a copy of its folder');
        await this.changed.next();
        continue;
      }
      const joins = await etcd.get(keys.of('joins'));
      if (joins === null) throw new SqlError('55000', 'etcd no longer has this cluster');
      const counts = parseRecord<JoinCounts>(joins);
      incarnation = counts.incarnation + 1;
      const known = await etcd.get(keys.of('known', this.number));
      if (known === null) throw new SqlError('55000', 'the cluster has forgotten this member');
      const outcome = await etcd.transact(
        [
          { key: joins.key, modRevision: joins.modRevision },
          { key: known.key, modRevision: known.modRevision },
          { key, createRevision: 0 },
        ],
        [
          { put: joins.key, value: JSON.stringify({ ...counts, incarnation }) },
          { put: key, value: this.recordOf(incarnation), lease: lease.id },
          ...(this.firstIncarnation === 0 ? [{ delete: keys.of('stopping') }] : []),
        ],
      );
      hasJoined = outcome.succeeded;
      this.joinedRevision = outcome.revision;
    }
    this.incarnation = incarnation;
    this.firstIncarnation ||= incarnation;
    this.details = { ...this.details, isReturning: true };
    await this.reach(this.joinedRevision);
    if (this.view.hasEnded(this.number, incarnation)) this.expel(incarnation);
    this.listener.viewChanged({ hasNewMembers: true, placements: new Set() });
    await this.listener.catchUp();
    if (this.incarnation !== incarnation || this.isClosed) return;
    this.isCaughtUp = true;
    this.log.info({ member: this.view.nameOf(this.number), incarnation }, 'joined the cluster');
    this.changed.fire();
  }

  private expel(incarnation: number, reason = LEASE_LOST, mayReturn?: () => Promise<boolean>): void {
    if (this.isClosed || incarnation === 0 || this.incarnation !== incarnation) return;
    this.log.warn({ incarnation }, reason);
    this.details = { ...this.details, cuts: undefined };
    this.incarnation = 0;
    this.isCaughtUp = false;
    this.listener.expelled();
    this.changed.fire();
    void this.rejoin(mayReturn);
  }

  private async rejoin(mayReturn?: () => Promise<boolean>): Promise<void> {
    if (mayReturn !== undefined) {
      await this.lease?.end();
      while (!this.isClosed && !(await mayReturn())) await this.changed.next(REJOIN_PAUSE_MS);
    }
    for (let lastReason = ''; !this.isClosed; await this.changed.next(REJOIN_PAUSE_MS)) {
      try {
        await this.lease?.end();
        return await this.join();
      } catch (error) {
        const reason = (error as Error).message;
        if (reason !== lastReason && !this.isClosed) this.log.warn({}, `cannot join the cluster again yet: ${reason}`);
        lastReason = reason;
        if (this.incarnation !== 0) this.listener.expelled();
        this.incarnation = 0;
      }
    }
  }
}
