import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { holdForBackup } from '../../engine/disks/back-up.js';
import type { Task } from '../../engine/execution/task.js';
import { requireEmptyFolder, takeSnapshots, writeBackup } from '../../storage/disk/backup/write-backup.js';
import type { StoreSnapshot } from '../../storage/disk/backup/write-dump.js';
import type { Caller } from '../calls/caller.js';
import type { OwnHandlers } from '../calls/member-poll.js';
import type { BodyOf, ReplyOf } from '../calls/methods.js';
import { reroute } from '../cluster-errors.js';
import type { MemberContext } from '../member-context.js';
import { CLUSTER_FORMAT } from '../membership/records.js';
import { runTask } from '../run-task.js';
import type { BackupPart } from './cluster-image.js';

export type BackupMethod = 'holdCommits' | 'fixBackup' | 'releaseCommits' | 'writeBackup' | 'endBackup';

const DRAIN_POLL_MS = 2;

/** This member's part in one try at a backup. */
class PartUnderWay {
  private readonly snapshots: StoreSnapshot[] = [];
  private readonly cancellation = new AbortController();
  private readonly releaseDisks: () => void;
  /** The step that uses the stores or the folder. */
  private step: Promise<unknown> = Promise.resolve();
  private writtenDir: string | null = null;
  private ending: Promise<void> | null = null;

  constructor(
    private readonly context: MemberContext,
    readonly request: BodyOf<'holdCommits'>,
    readonly caller: Caller | null,
  ) {
    requireEmptyFolder(request.folder);
    this.releaseDisks = holdForBackup(context.services.disks);
    context.commitGate.close(2 * request.drainMs + context.patienceMs);
  }

  /** Ends when no commit that this member coordinates is under way. */
  *drain(): Task<null> {
    yield* this.within(() => this.context.commitGate.passedCount === 0);
    return null;
  }

  /** No member has a commit to begin, so once those that are prepared here have ended, the stores stand still. */
  *fix(): Task<ReplyOf<'fixBackup'>> {
    const { services, prepared, membership, view } = this.context;
    yield* this.within(() => prepared.byId.size === 0 && view.revision >= this.request.revision);
    const before = this.copiesHere();
    this.step = takeSnapshots(services.disks, this.snapshots);
    yield this.step;
    if (!membership.isServing || prepared.byId.size > 0)
      throw reroute(`${view.nameOf(membership.number)} is not serving`);
    // A copy that was complete before and after was not being emptied or filled in between.
    const copies = Array.from(this.copiesHere(), ([id, buckets]): [number, number[]] => [
      id,
      [...buckets].filter((bucket) => before.get(id)?.has(bucket)),
    ]);
    return { catalogVersion: this.context.versions.current, nextId: services.catalogs.nextId, copies };
  }

  write({ image, takenAt }: BodyOf<'writeBackup'>): Promise<null> {
    const { number } = this.context.membership;
    const dir = join(this.request.folder, this.context.view.nameOf(number));
    const cluster: BackupPart = { format: CLUSTER_FORMAT, member: number, image };
    const fixed = { snapshots: this.snapshots.splice(0), takenAt, cluster };
    const writing = writeBackup({ all: [] }, dir, this.cancellation.signal, fixed).then(() => {
      this.writtenDir = dir;
      return null;
    });
    this.step = writing;
    return writing;
  }

  get isEnded(): boolean {
    return this.ending !== null;
  }

  /** Stops what is under way. A part that has been written whole is removed only with `discards`. */
  end(discards: boolean): Promise<void> {
    this.ending ??= this.cleanUp(discards);
    return this.ending;
  }

  private async cleanUp(discards: boolean): Promise<void> {
    this.cancellation.abort();
    this.context.commitGate.open();
    await this.step.catch(() => {});
    for (const { file } of this.snapshots.splice(0)) file.release();
    if (discards && this.writtenDir !== null) await rm(this.writtenDir, { recursive: true }).catch(() => {});
    this.releaseDisks();
  }

  private copiesHere(): Map<number, Set<number>> {
    const { view, holdings } = this.context;
    return new Map(
      Array.from(view.placements.values(), ({ id, buckets }) => [
        id,
        new Set([...buckets.keys()].filter((bucket) => holdings.of(id).canRead(bucket, Number.POSITIVE_INFINITY))),
      ]),
    );
  }

  private *within(isMet: () => boolean): Task {
    const { changed, view, membership } = this.context;
    const deadlineMs = performance.now() + this.request.drainMs;
    while (!isMet() && !this.isEnded && performance.now() < deadlineMs) yield changed.next(DRAIN_POLL_MS);
    if (!isMet() || this.isEnded) throw reroute(`commits on ${view.nameOf(membership.number)} have not ended`);
  }
}

/** What a member does for a backup of the cluster, whichever member leads it. */
export class BackupParts {
  private current: PartUnderWay | null = null;
  private readonly watched = new WeakSet<Caller>();

  readonly handlers: OwnHandlers<BackupMethod> = {
    holdCommits: (caller, body) => runTask(this.begin(caller, body).drain()),
    fixBackup: (_, { id }) => runTask(this.partOf(id).fix()),
    releaseCommits: (_, { id }) => {
      this.partOf(id);
      if (!this.context.commitGate.open()) throw reroute('a member let commits go on too early');
      return null;
    },
    writeBackup: (_, body) => this.partOf(body.id).write(body),
    endBackup: async (_, { id, discards }) => {
      if (this.current?.request.id === id) await this.current.end(discards);
      return null;
    },
  };

  constructor(private readonly context: MemberContext) {}

  /** Resolves once no backup uses the stores. */
  async close(): Promise<void> {
    await this.current?.end(false);
  }

  private begin(caller: Caller | null, request: BodyOf<'holdCommits'>): PartUnderWay {
    const { membership, view } = this.context;
    if (!membership.isServing) throw reroute(`${view.nameOf(membership.number)} is not serving`);
    this.current = new PartUnderWay(this.context, request, caller);
    if (caller !== null && !this.watched.has(caller)) {
      this.watched.add(caller);
      caller.link.onClose(() => this.current?.caller === caller && void this.close());
    }
    return this.current;
  }

  private partOf(id: string): PartUnderWay {
    if (this.current?.request.id === id && !this.current.isEnded) return this.current;
    throw reroute('a member has given up its part of the backup');
  }
}
