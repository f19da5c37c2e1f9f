import type { EtcdCondition, EtcdOperation } from '../etcd/etcd-client.js';
import type { MemberContext } from '../member-context.js';
import type { View } from '../membership/view.js';
import { encodeLayout, type PlacementRules } from './placement.js';
import { type Effort, repairedLayout } from './plan-layout.js';

/** Within what etcd takes in one request by default. */
const MAX_WRITES = 100;
const MAX_WRITE_BYTES = 1024 * 1024;

/** When lost copies are next due to be made, by the rule for whichever came last of a join and a departure. */
function restoreTimeMs(view: View, { recoveryDelayMs, startupRecoveryDelayMs }: PlacementRules): number {
  const after = (eventMs: number, delayMs: number): number =>
    delayMs < 0 ? Number.POSITIVE_INFINITY : eventMs + delayMs;
  const [afterDeparture, afterJoin] = [
    after(view.lastDepartureMs, recoveryDelayMs),
    after(view.lastJoinMs, startupRecoveryDelayMs),
  ];
  if (view.lastDepartureMs > view.lastJoinMs) return afterDeparture;
  return afterDeparture > view.lastJoinMs ? Math.min(afterDeparture, afterJoin) : afterJoin;
}

/** The leader's work: failover, and choosing where lost copies are made again. */
export class PlacementRepair {
  /** By id, when each placement is next to be looked at. */
  private readonly dueMs = new Map<number, number>();
  /** By id, the last return of a member that each has been evened out for. */
  private readonly evenedMs = new Map<number, number>();

  constructor(private readonly context: MemberContext) {}

  noteChange(ids: Iterable<number>): void {
    for (const id of ids) this.dueMs.set(id, 0);
  }

  /** Returns whether it wrote anything. */
  async step(): Promise<boolean> {
    const { view, membership } = this.context;
    const nowMs = performance.now();
    const when: EtcdCondition[] = [membership.isStillHere];
    const writes: EtcdOperation[] = [];
    const evened: number[] = [];
    const { lastReturnMs } = view;
    let sizeBytes = 0;
    for (const [id, dueMs] of this.dueMs) {
      if (writes.length === MAX_WRITES) break;
      const placement = view.placements.get(id);
      if (placement === undefined) for (const map of [this.dueMs, this.evenedMs]) map.delete(id);
      if (placement === undefined || dueMs > nowMs) continue;
      const restoreMs = restoreTimeMs(view, placement.rules);
      // A member that comes back gets its share again.
      const hasReturner = lastReturnMs > (this.evenedMs.get(id) ?? 0) && placement.rules.copyCount !== 1;
      const effort: Effort = restoreMs > nowMs ? 'keep' : hasReturner ? 'rebalance' : 'restore';
      const value = encodeLayout(repairedLayout(view, placement, effort));
      const isChanged = value !== encodeLayout(placement);
      if (isChanged && sizeBytes > 0 && sizeBytes + value.length > MAX_WRITE_BYTES) break;
      if (effort === 'rebalance') evened.push(id);
      if (!isChanged) {
        if (effort === 'keep' && Number.isFinite(restoreMs)) this.dueMs.set(id, restoreMs);
        else this.dueMs.delete(id);
        continue;
      }
      const key = membership.keys.of('placement', id);
      when.push({ key, modRevision: placement.modRevision });
      writes.push({ put: key, value });
      sizeBytes += value.length;
    }
    if (writes.length > 0) {
      const { succeeded, revision } = await membership.etcd.transact(when, writes);
      if (!succeeded) return false;
      await membership.reach(revision);
    }
    for (const id of evened) this.evenedMs.set(id, lastReturnMs);
    return writes.length > 0;
  }
}
