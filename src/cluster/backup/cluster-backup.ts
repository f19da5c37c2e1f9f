import { randomUUID } from 'node:crypto';
import { awaited, type Task, uninterruptible } from '../../engine/execution/task.js';
import { SqlError } from '../../sql/sql-error.js';
import { MemberPoll, type OwnHandlers } from '../calls/member-poll.js';
import type { ReplyOf } from '../calls/methods.js';
import { isReroute, reroute } from '../cluster-errors.js';
import { EtcdError } from '../etcd/etcd-client.js';
import type { MemberContext } from '../member-context.js';
import { type JoinCounts, type KnownMember, parseRecord } from '../membership/records.js';
import { encodeLayout, type Layout, type Placement } from '../placement/placement.js';
import { nameOf, route } from '../placement/route.js';
import type { BackupMethod } from './backup-part.js';
import type { ClusterImage } from './cluster-image.js';

/** How long commits are held for those under way to end. Each further try waits twice as long, up to the most. */
const FIRST_DRAIN_MS = 1000;
const MAX_DRAIN_MS = 16_000;
/** Commits run freely for this long between tries. */
const RETRY_PAUSE_MS = 500;
const TRY_FOR_MS = 60_000;

type Fixed = ReadonlyMap<number, ReplyOf<'fixBackup'>>;

/**
 * SYS.BACKUP in a cluster. Every member holds back new commits, those under way end everywhere, every member fixes
 * its stores, and commits go on while the members write. So each transaction is in all of the parts or in none.
 */
export class ClusterBackup {
  private readonly poll: MemberPoll<BackupMethod>;

  constructor(
    private readonly context: MemberContext,
    handlers: OwnHandlers<BackupMethod>,
  ) {
    this.poll = new MemberPoll(context, handlers);
  }

  *run(folder: string): Task {
    const deadlineMs = performance.now() + TRY_FOR_MS;
    for (let drainMs = FIRST_DRAIN_MS; ; drainMs = Math.min(2 * drainMs, MAX_DRAIN_MS)) {
      yield* this.context.membership.serving();
      if (yield* this.attempt(folder, drainMs, deadlineMs)) return;
      yield* this.context.changed.until(() => false, RETRY_PAUSE_MS);
    }
  }

  /** Returns false if it is worth another try. */
  private *attempt(folder: string, drainMs: number, deadlineMs: number): Task<boolean> {
    const { poll, context } = this;
    const { view } = context;
    const { joins, revision } = view;
    const members = [...view.live.keys()].sort((a, b) => a - b);
    const id = randomUUID();
    let stage: 'fixing' | 'writing' | 'written' = 'fixing';
    try {
      for (const table of context.services.catalogs.current.storedTables())
        if (table.definition.persistent) route(context, table, null);
      yield* poll.askAll(members, 'holdCommits', { id, folder, drainMs, revision });
      const takenAt = new Date().toISOString();
      const replies = yield* poll.askAll(members, 'fixBackup', { id });
      const fixed: Fixed = new Map(members.map((member, at) => [member, replies[at]]));
      const placements = this.placementsOf(fixed);
      yield* poll.askAll(members, 'releaseCommits', { id });
      const image = yield* this.imageOf(id, joins, fixed, placements);
      stage = 'writing';
      yield* poll.askAll(members, 'writeBackup', { id, image, takenAt });
      stage = 'written';
      return true;
    } catch (error) {
      if (!(isReroute(error) || error instanceof EtcdError)) throw error;
      if (stage === 'fixing' && performance.now() < deadlineMs) return false;
      throw new SqlError('55000', `the backup failed: ${error.message}`, { hint: 'See sys.members, and try again.' });
    } finally {
      const ends = members.map((member) => poll.ask(member, 'endBackup', { id, discards: stage !== 'written' }));
      yield uninterruptible(Promise.allSettled(ends));
    }
  }

  /** Call it while commits are held, so that the catalog is the backup's. */
  private placementsOf(fixed: Fixed): ClusterImage['placements'] {
    const { view, versions, services, holdings } = this.context;
    if ([...fixed.values()].some(({ catalogVersion }) => catalogVersion !== versions.current))
      throw reroute('a member has not caught up with the catalog');
    const layouts = new Map(Array.from(view.placements, ([id, placement]) => [id, this.layoutOf(placement, fixed)]));
    for (const table of services.catalogs.current.storedTables()) {
      const buckets = layouts.get(holdings.placementIdOf(table.store))?.buckets;
      const missing = buckets?.findIndex(({ copies }) => copies.length === 0) ?? 0;
      if (missing >= 0 && table.definition.persistent)
        throw reroute(`no member had a complete copy of bucket ${missing} of table ${nameOf(table)}`);
    }
    return Object.fromEntries(Array.from(layouts, ([id, layout]) => [id, encodeLayout(layout)]));
  }

  /** The members' own word counts, since buckets go on moving and this member's view may be behind. */
  private layoutOf({ id, rules, buckets }: Placement, fixed: Fixed): Layout {
    const held = buckets.map((): number[] => []);
    for (const [member, { copies }] of fixed)
      for (const bucket of copies.find(([each]) => each === id)?.[1] ?? []) held[bucket].push(member);
    return {
      rules,
      // No incarnation has this number, so each member is one that returns.
      holders: Object.fromEntries(held.flat().map((member) => [member, 0])),
      buckets: buckets.map(({ epoch, copies: listed }, at) => {
        const copies = [...new Set([...listed.filter((member) => held[at].includes(member)), ...held[at]])];
        return { epoch: epoch + 1, copies, wanted: copies };
      }),
    };
  }

  private *imageOf(
    backupId: string,
    joins: JoinCounts,
    fixed: Fixed,
    placements: ClusterImage['placements'],
  ): Task<ClusterImage> {
    const { membership, view } = this.context;
    const { etcd, keys } = membership;
    const [latest, { entries }] = yield* awaited(
      Promise.all([etcd.get(keys.of('joins')), etcd.range(keys.identities)]),
    );
    // One that has joined meanwhile was not holding its commits.
    if (latest === null || parseRecord<JoinCounts>(latest).incarnation !== joins.incarnation)
      throw reroute('a member has joined');
    const replies = [...fixed.values()];
    return {
      backupId,
      catalogVersion: replies[0].catalogVersion,
      nextId: Math.max(...replies.map(({ nextId }) => nextId)),
      joins,
      members: Array.from(fixed.keys(), (number) => {
        const { name, groups, host } = view.known.get(number) as KnownMember;
        return { number, name, groups, host };
      }),
      placements,
      identities: Object.fromEntries(
        entries.map(({ key, value }) => [key.slice(keys.identities.length), String(value)]),
      ),
    };
  }
}
