// A member that is here gives up a primary or a copy only by its own write, after it has stopped acting as one.
// So no view, however stale, lets it serve what has moved on without it.
import type { Task } from '../../engine/execution/task.js';
import { reroute } from '../cluster-errors.js';
import type { MemberContext } from '../member-context.js';
import { changePlacement } from '../placement/change-placement.js';
import type { Holding } from '../placement/holding.js';
import { type Bucket, isFilled, type Placement, withMembers } from '../placement/placement.js';
import { usedPlacements } from '../placement/settling.js';

/** How long new writers of a bucket wait for the open ones to end, before the hand-over is put off. */
const FIRST_DRAIN_MS = 250;
/** The wait doubles while no bucket moves, or a steady stream of slower transactions would keep them here for ever. */
const MAX_DRAIN_MS = 2000;
const DRAIN_POLL_MS = 2;

const nextDrainMs = new WeakMap<Holding, number>();

function where({ buckets }: Placement, test: (bucket: Bucket) => boolean): number[] {
  return [...buckets.keys()].filter((at) => test(buckets[at]));
}

async function changeBuckets(
  context: MemberContext,
  id: number,
  chosen: ReadonlySet<number>,
  test: (bucket: Bucket) => boolean,
  copiesOf: (bucket: Bucket) => number[],
): Promise<void> {
  await changePlacement(context, id, (now) => {
    const isReady = (bucket: Bucket): boolean =>
      test(bucket) && bucket.wanted.every((member) => context.view.isHolding(now, member));
    return {
      ...now,
      buckets: now.buckets.map((bucket, at) =>
        chosen.has(at) && isReady(bucket) ? withMembers(bucket, copiesOf(bucket), bucket.wanted) : bucket,
      ),
    };
  });
}

function hasPrimaries(context: MemberContext): boolean {
  const self = context.membership.number;
  const isLeaving = context.view.live.get(self)?.isLeaving === true;
  // One that stays, and has only changed its groups, would otherwise keep its old tables for ever.
  const counts = ({ copies, wanted }: Bucket): boolean =>
    copies[0] === self && (isLeaving || (wanted[0] ?? self) !== self);
  return usedPlacements(context).some(({ buckets }) => buckets.some(counts));
}

/** Hands over the primaries and drops the copies that are wanted elsewhere. Returns whether there were any. */
export function* giveUpRoles(context: MemberContext, placement: Placement): Task<boolean> {
  const { membership, holdings, view, changed } = context;
  const self = membership.number;
  if (!view.isHolding(placement, self)) return false;
  const holding = holdings.of(placement.id);
  const isReplaced = (bucket: Bucket): boolean =>
    bucket.wanted.length > 0 && bucket.copies.includes(self) && isFilled(bucket);
  const mustHandOver = (bucket: Bucket): boolean =>
    isReplaced(bucket) && bucket.copies[0] === self && bucket.wanted[0] !== self;
  const mustDrop = (bucket: Bucket): boolean =>
    isReplaced(bucket) && bucket.copies[0] !== self && !bucket.wanted.includes(self);
  const [leaving, dropped] = [where(placement, mustHandOver), where(placement, mustDrop)];
  // The listeners and the fragments that still run here read this member's copies of replicated tables.
  if (dropped.length > 0 && placement.rules.copyCount === null && hasPrimaries(context))
    throw reroute('a replicated table is given up last');
  try {
    if (dropped.length > 0) {
      for (const bucket of dropped) holding.closing.add(bucket);
      yield changeBuckets(context, placement.id, holding.closing, mustDrop, ({ copies }) =>
        copies.filter((member) => member !== self),
      );
    } else if (leaving.length > 0) {
      for (const bucket of leaving) holding.frozen.add(bucket);
      const drainMs = nextDrainMs.get(holding) ?? FIRST_DRAIN_MS;
      const deadlineMs = performance.now() + drainMs;
      while (leaving.some((bucket) => holding.isClaimed(bucket)) && performance.now() < deadlineMs)
        yield changed.next(DRAIN_POLL_MS);
      const busy = leaving.filter((bucket) => holding.isClaimed(bucket));
      // After the longest wait it starts again, since what is open may be one idle transaction.
      const isStuck = busy.length === leaving.length && drainMs < MAX_DRAIN_MS;
      nextDrainMs.set(holding, isStuck ? 2 * drainMs : FIRST_DRAIN_MS);
      for (const bucket of busy) holding.frozen.delete(bucket);
      changed.fire();
      yield changeBuckets(context, placement.id, holding.frozen, mustHandOver, ({ copies, wanted }) => [
        ...new Set([wanted[0], ...copies]),
      ]);
      if (busy.length > 0) throw reroute('transactions are still writing to buckets that are to move');
    }
  } finally {
    holding.closing.clear();
    holding.frozen.clear();
    changed.fire();
  }
  return leaving.length + dropped.length > 0;
}
