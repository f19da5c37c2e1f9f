import type { LiveMember } from './records.js';

/**
 * Of members that all have their leases but cannot all reach each other, the one that should leave, and those that it
 * is cut off from. A cut counts once both of its ends have recorded it, so a member that is dead or paused, which will
 * lose its lease anyway, costs no other its place. The one with the most cuts goes, and of several the newest.
 */
export function cutVerdict(live: readonly LiveMember[]): { leaver: LiveMember; others: LiveMember[] } | null {
  const names = ({ cuts }: LiveMember, { incarnation }: LiveMember): boolean =>
    cuts !== undefined && (cuts.unreachable.includes(incarnation) || cuts.accusers.includes(incarnation));
  const [worst] = live
    .filter(({ cuts }) => cuts !== undefined)
    .map((leaver) => ({ leaver, others: live.filter((other) => names(leaver, other)) }))
    .filter(({ leaver, others }) => others.some((other) => names(other, leaver)))
    .sort((a, b) => b.others.length - a.others.length || b.leaver.incarnation - a.leaver.incarnation);
  return worst ?? null;
}
