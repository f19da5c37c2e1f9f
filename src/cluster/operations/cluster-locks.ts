import { awaited, type Task } from '../../engine/execution/task.js';
import type { LockRequest, SharedLocks } from '../../engine/transactions/advisory-locks.js';
import { SqlError } from '../../sql/sql-error.js';
import { ask, type BodyOf, tell } from '../calls/methods.js';
import { forClient, isReroute, reroute } from '../cluster-errors.js';
import type { Link } from '../links/link.js';
import type { MemberContext } from '../member-context.js';
import { LockKeeper } from './lock-keeper.js';

/** The way to the keeper, for as long as it stays the same. */
interface Line {
  /** Null if this member is the keeper. */
  readonly link: Link | null;
  readonly holders: Map<number, number>;
}

/** Takes this member's advisory locks from the leader, and ends the sessions whose locks are lost. */
export class ClusterLocks implements SharedLocks {
  readonly keeper: LockKeeper;
  private line: Line | null = null;

  constructor(private readonly context: MemberContext) {
    this.keeper = new LockKeeper(context);
  }

  get areHeld(): boolean {
    return (this.line?.holders.size ?? 0) > 0;
  }

  *acquire(request: LockRequest, waits: boolean, timeoutMs: number): Task<(() => void) | null> {
    const { membership, changed, patienceMs } = this.context;
    const { connectionId, key, shared } = request;
    for (let deadlineMs = 0; ; yield changed.next()) {
      yield* membership.serving();
      const startMs = performance.now();
      try {
        return yield* this.take(yield* this.currentLine(), { connectionId, key, shared, waits, timeoutMs });
      } catch (error) {
        // A wait may have lasted any time before its keeper went.
        if (performance.now() - startMs > patienceMs) deadlineMs = 0;
        deadlineMs ||= performance.now() + patienceMs;
        if (!isReroute(error) || performance.now() > deadlineMs) throw forClient(error);
      }
    }
  }

  /** A member that may have been dropped cannot know that its locks are still its own. */
  check(): void {
    if (this.line !== null && !this.context.membership.isServing) this.lose(this.line);
  }

  private *take(line: Line, body: BodyOf<'takeLock'>): Task<(() => void) | null> {
    const { link, holders } = line;
    const { handlers } = this.keeper;
    const { connectionId } = body;
    const free = (): void => void (link === null ? handlers.freeLock(null, body) : tell(link, 'freeLock', body));
    const reply = Promise.resolve(link === null ? handlers.takeLock(null, body) : ask(link, 'takeLock', body));
    try {
      if (!(yield* awaited(reply))) return null;
      if (this.line !== line) throw reroute('the member that keeps the advisory locks has changed');
    } catch (error) {
      // The statement may have been cancelled while its request was under way.
      if (link === null) handlers.stopWaiting(null, body);
      else tell(link, 'stopWaiting', body);
      reply.then(
        (isGranted) => isGranted && free(),
        () => {},
      );
      throw error;
    }
    holders.set(connectionId, (holders.get(connectionId) ?? 0) + 1);
    return () => {
      const leftCount = (holders.get(connectionId) ?? 1) - 1;
      if (leftCount === 0) holders.delete(connectionId);
      else holders.set(connectionId, leftCount);
      free();
    };
  }

  private *currentLine(): Task<Line> {
    const { view, membership, peers } = this.context;
    const leader = view.leader?.number ?? membership.number;
    const link = leader === membership.number ? null : yield* peers.linkTo(leader);
    if (this.line?.link === link) return this.line;
    if (this.line !== null) this.lose(this.line);
    const line: Line = { link, holders: new Map() };
    this.line = line;
    link?.onClose(() => this.lose(line));
    return line;
  }

  private lose(line: Line): void {
    if (this.line === line) this.line = null;
    const reason = new SqlError('57P01', 'terminating connection, whose advisory locks were lost with a member', {
      hint: 'Connect again, and take them again.',
    });
    // Not at once, since one of them may be running the statement that has found this out.
    for (const id of line.holders.keys())
      queueMicrotask(() => this.context.services.connections.get(id)?.terminate(reason));
  }
}
