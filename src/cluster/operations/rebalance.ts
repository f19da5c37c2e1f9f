import type { Task } from '../../engine/execution/task.js';
import type { MemberContext } from '../member-context.js';
import { changePlacement } from '../placement/change-placement.js';
import { isSettled } from '../placement/placement.js';
import { repairedLayout } from '../placement/plan-layout.js';
import { usedPlacements } from '../placement/settling.js';

/** SYS.REBALANCE_ALL_BUCKETS: evens out every placement, restores its redundancy, and waits until that is done. */
export function* rebalance(context: MemberContext): Task {
  const { view, membership, changed } = context;
  yield* membership.serving();
  for (const { id } of usedPlacements(context))
    yield changePlacement(context, id, (now) => repairedLayout(view, now, 'rebalance'));
  while (usedPlacements(context).some(({ buckets }) => !buckets.every(isSettled))) {
    yield changed.next();
    yield* membership.serving();
  }
}
