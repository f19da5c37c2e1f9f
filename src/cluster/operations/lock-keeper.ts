import { TaskRunner } from '../../engine/execution/task-runner.js';
import { AdvisoryLocks, type LockRequest } from '../../engine/transactions/advisory-locks.js';
import type { SqlError } from '../../sql/sql-error.js';
import type { Caller } from '../calls/caller.js';
import type { OwnHandlers } from '../calls/member-poll.js';
import type { BodyOf } from '../calls/methods.js';
import { reroute } from '../cluster-errors.js';
import type { MemberContext } from '../member-context.js';
import { runTask } from '../run-task.js';

export type LockMethod = 'takeLock' | 'stopWaiting' | 'freeLock';

/** Each link's connections are numbered from a multiple of this. */
const IDS_PER_LINK = 2 ** 32;

/** The advisory locks of the whole cluster. The leader has them, in memory, and a member's go with its link. */
export class LockKeeper {
  private readonly locks = new AdvisoryLocks();
  private readonly waits = new Map<number, TaskRunner>();
  private readonly firstIds = new WeakMap<Caller, number>();
  private linkCount = 0;

  readonly handlers: OwnHandlers<LockMethod> = {
    takeLock: (caller, body) => this.take(this.requestOf(caller, body), body),
    stopWaiting: (caller, { connectionId }) => {
      this.stopWaiting(this.firstIdOf(caller) + connectionId);
      return null;
    },
    freeLock: (caller, body) => {
      this.locks.unlock(this.requestOf(caller, body));
      return null;
    },
  };

  constructor(private readonly context: MemberContext) {}

  private async take(request: LockRequest, { waits, timeoutMs }: BodyOf<'takeLock'>): Promise<boolean> {
    const { membership } = this.context;
    const isKeeper = (): boolean => membership.isServing && membership.isLeader;
    const notKeeper = (): SqlError => reroute('the member that keeps the advisory locks is changing');
    if (!isKeeper()) throw notKeeper();
    if (!waits) return this.locks.tryLock(request);
    const runner = new TaskRunner();
    this.waits.set(request.connectionId, runner);
    try {
      await runTask(this.locks.lock(request, timeoutMs), runner);
    } finally {
      if (this.waits.get(request.connectionId) === runner) this.waits.delete(request.connectionId);
    }
    if (isKeeper()) return true;
    this.locks.unlock(request);
    throw notKeeper();
  }

  private stopWaiting(id: number): void {
    this.waits.get(id)?.interrupt(reroute('the wait for an advisory lock was given up'));
  }

  private requestOf(caller: Caller | null, { connectionId, key, shared }: LockRequest): LockRequest {
    return { connectionId: this.firstIdOf(caller) + connectionId, key, shared };
  }

  private firstIdOf(caller: Caller | null): number {
    if (caller === null) return 0;
    const known = this.firstIds.get(caller);
    if (known !== undefined) return known;
    const firstId = ++this.linkCount * IDS_PER_LINK;
    this.firstIds.set(caller, firstId);
    caller.link.onClose(() => {
      const isOfLink = (id: number): boolean => id >= firstId && id < firstId + IDS_PER_LINK;
      for (const id of [...this.waits.keys()].filter(isOfLink)) this.stopWaiting(id);
      for (const id of this.locks.holders().filter(isOfLink)) this.locks.unlockAll(id);
    });
    return firstId;
  }
}
