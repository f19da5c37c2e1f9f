// A layout's next state, from the members that are here. These functions change nothing themselves.
import type { View } from '../membership/view.js';
import { type Candidate, chooseMembers } from './choose-members.js';
import { type Bucket, type Layout, type Placement, type PlacementRules, withMembers } from './placement.js';

/** `keep` only replaces members that are leaving; `restore` also makes up lost copies; `rebalance` also evens out. */
export type Effort = 'keep' | 'restore' | 'rebalance';

/** Each placement starts at another member, so that small ones do not all land on the first. */
export function candidatesFor(view: View, { groups }: PlacementRules, id: number): Candidate[] {
  const members = [...view.live.values()]
    .filter(
      (member) => !member.isLeaving && (groups.length === 0 || member.groups.some((group) => groups.includes(group))),
    )
    .sort((a, b) => a.number - b.number);
  const first = (Math.imul(id, 0x9e3779b1) >>> 8) % Math.max(1, members.length);
  return [...members.slice(first), ...members.slice(0, first)];
}

function copyCountOf({ copyCount }: PlacementRules, candidates: readonly Candidate[]): number {
  return Math.min(copyCount ?? candidates.length, candidates.length);
}

function holdersOf(view: View, buckets: readonly Bucket[], earlier: Layout['holders']): Layout['holders'] {
  const members = new Set(buckets.flatMap(({ copies, wanted }) => [...copies, ...wanted]));
  return Object.fromEntries(
    [...members].map((member) => [member, view.live.get(member)?.incarnation ?? earlier[member]]),
  );
}

/** For a table that has no rows yet, or whose rows are all on the one candidate. */
export function firstLayout(
  view: View,
  rules: PlacementRules,
  bucketCount: number,
  candidates: readonly Candidate[],
): Layout {
  const wishes = new Array(bucketCount).fill({ members: [], count: copyCountOf(rules, candidates) });
  const buckets = chooseMembers(wishes, candidates, false).map((copies) => ({ epoch: 1, copies, wanted: copies }));
  return { rules, holders: holdersOf(view, buckets, {}), buckets };
}

/**
 * Drops the copies of members that have gone, since commits go on without them. The last copies stay listed, and the
 * first of them to return is the newest there is. A member that has been forgotten takes its copy with it.
 */
function withoutDeparted(view: View, placement: Placement, bucket: Bucket): Bucket {
  const isHolding = (member: number): boolean => view.isHolding(placement, member);
  const held = bucket.copies.filter(isHolding);
  const wanted = bucket.wanted.filter(isHolding);
  if (held.length > 0 || bucket.copies.length === 0) {
    const primary =
      held[0] === bucket.copies[0] ? held[0] : (wanted.find((member) => held.includes(member)) ?? held[0]);
    return withMembers(bucket, [...new Set([primary, ...held])].slice(0, held.length), wanted);
  }
  const returned = bucket.copies.find((member) => view.live.has(member));
  if (returned !== undefined) return { epoch: bucket.epoch + 1, copies: [returned], wanted: [returned] };
  const away = bucket.copies.filter((member) => view.known.has(member));
  return withMembers(bucket, away, away);
}

export function repairedLayout(view: View, placement: Placement, effort: Effort): Layout {
  const { rules } = placement;
  const candidates = candidatesFor(view, rules, placement.id);
  const eligible = new Set(candidates.map(({ number }) => number));
  const fullCount = copyCountOf(rules, candidates);
  const present = placement.buckets.map((bucket) => withoutDeparted(view, placement, bucket));
  const isMovable = ({ copies }: Bucket): boolean =>
    fullCount > 0 && !view.isStopping && (copies.length === 0 || view.live.has(copies[0]));
  const wishes = present.map((bucket) => {
    if (!isMovable(bucket)) return { members: [], count: 0 };
    const { copies, wanted } = bucket;
    const count = effort === 'keep' ? Math.min(fullCount, Math.max(1, copies.length, wanted.length)) : fullCount;
    return { members: [...new Set([...wanted, ...copies])].filter((member) => eligible.has(member)), count };
  });
  const chosen = chooseMembers(wishes, candidates, effort === 'rebalance');
  const buckets = present.map((bucket, at) =>
    withMembers(bucket, bucket.copies, isMovable(bucket) ? chosen[at] : bucket.copies),
  );
  return { rules, holders: holdersOf(view, buckets, placement.holders), buckets };
}
