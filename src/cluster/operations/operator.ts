import type { Table } from '../../engine/catalog/relation.js';
import type {
  BucketReport,
  ClusterOperator,
  MemberReport,
  StorageReport,
} from '../../engine/cluster/member-reports.js';
import { awaited, type Task } from '../../engine/execution/task.js';
import type { LevelChange } from '../../engine/memory/memory-levels.js';
import { pickByName } from '../../engine/system/pick-by-name.js';
import { SqlError } from '../../sql/sql-error.js';
import { BackupParts } from '../backup/backup-part.js';
import { ClusterBackup } from '../backup/cluster-backup.js';
import type { ReplyOf } from '../calls/methods.js';
import { notServingIfEtcd } from '../cluster-errors.js';
import type { EtcdCondition, EtcdOperation } from '../etcd/etcd-client.js';
import type { MemberContext } from '../member-context.js';
import type { LiveMember } from '../membership/records.js';
import { type Bucket, isSettled, type Placement } from '../placement/placement.js';
import { usedPlacements } from '../placement/settling.js';
import { ownReport } from './own-report.js';
import { rebalance } from './rebalance.js';
import { setLevel } from './set-levels.js';

/** A member that takes longer is shown without its figures. */
const REPORT_MS = 1500;

/** What the SYS procedures and system tables ask of the cluster as a whole. */
export class Operator implements ClusterOperator {
  readonly backupParts: BackupParts;

  constructor(private readonly context: MemberContext) {
    this.backupParts = new BackupParts(context);
  }

  backUp(folder: string): Task {
    return new ClusterBackup(this.context, this.backupParts.handlers).run(folder);
  }

  *members(): Task<MemberReport[]> {
    const { view, membership } = this.context;
    const reports = yield* this.askAll([]);
    const buckets = usedPlacements(this.context).flatMap((placement) => placement.buckets);
    const known = [...view.known].sort(([a], [b]) => a - b);
    return known.map(([number, { name, host, groups }]) => {
      const live = view.live.get(number);
      const figures = reports.get(number)?.figures ?? null;
      const isSelf = number === membership.number;
      const isSilent = isSelf ? !membership.isServing : figures === null;
      return {
        number,
        name,
        host,
        groups,
        figures,
        isSelf,
        port: live?.clientPort ?? null,
        state: memberState(live, isSilent),
        isLeader: view.leader?.number === number,
        primaryCount: buckets.filter(({ copies }) => copies[0] === number).length,
        copyCount: buckets.filter(({ copies }) => copies.includes(number)).length,
      };
    });
  }

  *buckets(tables: readonly Table[]): Task<BucketReport[]> {
    const { view, holdings } = this.context;
    const reports = yield* this.askAll(tables.map(({ store }) => store.id));
    return tables.flatMap((table, at) => {
      const placement = holdings.placementOf(table.store);
      return (placement?.buckets ?? []).map((bucket, number) => {
        const [primary, ...spares] = bucket.copies.filter((member) => view.isHolding(placement as Placement, member));
        return {
          table,
          bucket: number,
          rowCount: reports.get(primary)?.rowCounts[at][number] ?? null,
          primary: primary === undefined ? null : view.nameOf(primary),
          spares: spares.map((member) => view.nameOf(member)),
          state: primary === undefined ? 'offline' : bucketState(placement as Placement, bucket, 1 + spares.length),
          epoch: bucket.epoch,
        };
      });
    });
  }

  *storage(tables: readonly Table[]): Task<StorageReport> {
    const { view, holdings, membership } = this.context;
    const reports = yield* this.askAll(tables.map(({ store }) => store.id));
    const members = [...reports]
      .sort(([a], [b]) => a - b)
      .map(([number, { storage }]) => ({
        ...storage,
        name: view.nameOf(number),
        isSelf: number === membership.number,
      }));
    const rowCounts = tables.map(({ store }, at) => {
      const placement = holdings.placementOf(store);
      let total = 0;
      for (const [bucket, { copies }] of placement?.buckets.entries() ?? []) {
        const member = copies.find((each) => reports.has(each) && view.isHolding(placement as Placement, each));
        if (member === undefined) return null;
        total += reports.get(member)?.rowCounts[at][bucket] ?? 0;
      }
      return total;
    });
    return { members, rowCounts };
  }

  setLevel(change: LevelChange, groups: readonly string[]): Task<number> {
    return setLevel(this.context, change, groups);
  }

  rebalance(): Task {
    return rebalance(this.context);
  }

  *forget(name: string): Task {
    const { view, membership } = this.context;
    const { keys } = membership;
    const [number] = pickByName([...view.known], ([, known]) => [known.name], name) ?? [];
    if (number === undefined) throw new SqlError('42704', `member "${name}" does not exist`);
    if (yield* this.write([{ key: keys.of('live', number), createRevision: 0 }], { delete: keys.of('known', number) }))
      return;
    throw new SqlError('55006', `member "${name}" is running`, { hint: 'Stop it first.' });
  }

  *prepareStop(): Task {
    yield* this.write([], { put: this.context.membership.keys.of('stopping'), value: '' });
  }

  private *write(when: EtcdCondition[], write: EtcdOperation): Task<boolean> {
    const { membership, patienceMs } = this.context;
    try {
      const { succeeded, revision } = yield* awaited(membership.etcd.transact(when, [write]));
      if (succeeded) yield membership.reach(revision, patienceMs);
      return succeeded;
    } catch (error) {
      throw notServingIfEtcd(error);
    }
  }

  /** The answers of the members that gave one in time. */
  private *askAll(tables: readonly number[]): Task<Map<number, ReplyOf<'report'>>> {
    const { membership, peers, changed } = this.context;
    const reports = new Map<number, ReplyOf<'report'>>();
    const others = membership.others();
    const asking = others.map(async (member) => reports.set(member, await peers.ask(member, 'report', { tables })));
    let isAnswered = false;
    void Promise.allSettled(asking).then(() => {
      isAnswered = true;
      changed.fire();
    });
    reports.set(membership.number, yield* ownReport(this.context, { tables }));
    yield* changed.until(() => isAnswered, REPORT_MS);
    return reports;
  }
}

function memberState(live: LiveMember | undefined, isSilent: boolean): MemberReport['state'] {
  if (live === undefined) return 'away';
  if (isSilent) return 'unreachable';
  if (live.isLeaving) return 'leaving';
  return live.clientPort === null ? 'joining' : 'serving';
}

function bucketState({ rules }: Placement, bucket: Bucket, copyCount: number): BucketReport['state'] {
  if (!isSettled(bucket)) return 'moving';
  return copyCount < (rules.copyCount ?? 0) ? 'lacking copies' : 'ready';
}
