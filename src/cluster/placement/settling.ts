import { EtcdError } from '../etcd/etcd-client.js';
import type { MemberContext } from '../member-context.js';
import type { Bucket, Placement } from './placement.js';
import { candidatesFor } from './plan-layout.js';

/** How long a start or a stop waits for buckets to move. The rest move in the background, or fail over. */
const MAX_WAIT_MS = 60_000;

async function waitWhile(
  context: MemberContext,
  isPending: (placement: Placement, bucket: Bucket) => boolean,
): Promise<void> {
  const { view, membership, changed } = context;
  const deadlineMs = performance.now() + MAX_WAIT_MS;
  const hasPending = (): boolean =>
    usedPlacements(context).some((placement) => placement.buckets.some((bucket) => isPending(placement, bucket)));
  while (membership.isServing && !view.isStopping && performance.now() < deadlineMs && hasPending())
    await changed.next();
}

/** Those of dropped tables stay in etcd for a while, and no member works on them. */
export function usedPlacements({ services, holdings }: MemberContext): Placement[] {
  return [
    ...new Set(services.catalogs.current.storedTables().flatMap(({ store }) => holdings.placementOf(store) ?? [])),
  ];
}

/** For a member that has joined: until it has its old buckets back, and the replicated tables that a member can give it. */
export function awaitOwnCopies(context: MemberContext): Promise<void> {
  const { view, membership } = context;
  const self = membership.number;
  return waitWhile(context, (placement, { copies }) => {
    if (copies.includes(self)) return !view.isHolding(placement, self);
    const isWanted =
      placement.rules.copyCount === null &&
      candidatesFor(view, placement.rules, 0).some(({ number }) => number === self);
    return isWanted && view.live.has(copies[0]);
  });
}

/** For a member that is leaving: until it has no copy that another could take. */
export async function handOverAll(context: MemberContext): Promise<void> {
  const { view, membership, services } = context;
  const self = membership.number;
  if (!membership.isServing || view.isStopping) return;
  try {
    await membership.announce({ isLeaving: true });
  } catch (error) {
    if (!(error instanceof EtcdError)) throw error;
    return;
  }
  const hasHeir = ({ rules }: Placement): boolean => candidatesFor(view, rules, 0).length > 0;
  const isStuck = (placement: Placement): boolean =>
    !hasHeir(placement) && placement.buckets.some(({ copies }) => copies[0] === self);
  // What only this member can serve, such as a listener, reads its spare copies of replicated tables to the last.
  const isKept = ({ rules }: Placement, { copies }: Bucket): boolean =>
    rules.copyCount === null && copies[0] !== self && usedPlacements(context).some(isStuck);
  const isMovable = (placement: Placement, bucket: Bucket): boolean =>
    bucket.copies.includes(self) && hasHeir(placement) && !isKept(placement, bucket);
  await waitWhile(context, isMovable);
  if (
    !view.isStopping &&
    usedPlacements(context).some((placement) => placement.buckets.some((bucket) => isMovable(placement, bucket)))
  ) {
    services.log.warn({}, 'stopping with buckets that no other member has taken over');
  }
}
