import { type Task, uninterruptible } from '../../engine/execution/task.js';
import type { Transaction } from '../../engine/transactions/transaction.js';
import { SqlError } from '../../sql/sql-error.js';
import { forClient, interrupted, isReroute } from '../cluster-errors.js';
import type { MemberContext } from '../member-context.js';
import { enqueue } from '../queues/enqueue.js';
import { runTask } from '../run-task.js';
import { CommitAttempt, type CommitParts } from './commit-attempt.js';
import { CommitPlan } from './commit-plan.js';
import { CommitTurn } from './commit-turn.js';
import { project } from './participant.js';

/** Commits what concerns no other member: locks, and the filling and emptying of copies. A failure rolls it back. */
export function* commitHere({ services, clock }: MemberContext, transaction: Transaction): Task {
  project(transaction, 1);
  try {
    const wait = services.committer.commitAt(transaction, clock.tick(), false);
    if (wait !== null) yield uninterruptible(wait);
  } catch (error) {
    project(transaction, -1);
    transaction.rollback();
    throw error;
  }
}

/** For the server's own transactions, such as eviction's, which change this member's rows without being routed. */
function claimChangedBuckets({ holdings }: MemberContext, transaction: Transaction): void {
  for (const page of transaction.changes.pages()) {
    for (const { audience, before, after } of page) {
      if (!audience.sharing?.isOnPrimary) continue;
      const holding = holdings.ofStore(audience.store);
      const buckets = [audience.store.counts.bucketOfRow(after ?? before ?? [])];
      if (holding.primary[buckets[0]] !== 1 || !holding.isOpenTo(transaction, buckets))
        throw interrupted('a bucket is moving');
      holding.claim(transaction, buckets);
    }
  }
}

function* commitEverywhere(parts: CommitParts, transaction: Transaction, turn: CommitTurn): Task {
  const { context } = parts;
  const { transactions, membership, changed, view } = context;
  if (transactions.coordinatorOf(transaction) === undefined) claimChangedBuckets(context, transaction);
  yield* membership.serving();
  const coordinator = transactions.coordinate(context, transaction);
  for (let deadlineMs = 0; ; yield changed.next()) {
    yield* context.commitGate.enter();
    const mark = transaction.mark();
    try {
      coordinator.checkIntact();
      yield* enqueue(context, transaction, turn);
      const plan = new CommitPlan(context, coordinator);
      if (plan.members.size === 0) return yield* commitHere(context, transaction);
      if (transaction.catalog !== null && view.live.size !== plan.members.size)
        throw interrupted('a member has joined');
      return yield* new CommitAttempt(parts, coordinator, plan, turn).run();
    } catch (error) {
      deadlineMs ||= performance.now() + context.patienceMs;
      if (!isReroute(error) || performance.now() > deadlineMs) throw error;
      transaction.rollbackTo(mark);
    } finally {
      context.commitGate.leave();
    }
    yield* membership.serving();
  }
}

function* commitOrRollBack(parts: CommitParts, transaction: Transaction): Task {
  const turn = new CommitTurn(parts.context.transactions.coordinatorOf(transaction)?.scope ?? null);
  try {
    if (
      transaction.changes.length === 0 &&
      transaction.catalog === null &&
      !transaction.effects.some(({ share }) => share)
    )
      return yield* commitHere(parts.context, transaction);
    yield* commitEverywhere(parts, transaction, turn);
  } catch (error) {
    if (!parts.context.prepared.has(transaction)) transaction.rollback();
    throw error instanceof SqlError || isReroute(error) ? forClient(error) : parts.context.explain(error);
  } finally {
    turn.pass();
  }
}

/** As the engine's `Committer.commit`. */
export function commitInCluster(parts: CommitParts, transaction: Transaction): Promise<void> | null {
  transaction.releasePoint();
  const { versions, changes, catalog, effects } = transaction;
  if (
    versions.length === 0 &&
    changes.length === 0 &&
    catalog === null &&
    !effects.some(({ write, share }) => write ?? share)
  ) {
    transaction.finish();
    return null;
  }
  const result = runTask(commitOrRollBack(parts, transaction));
  return result instanceof Promise ? uninterruptible(result) : null;
}
