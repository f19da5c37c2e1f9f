import type { AttemptState } from '../calls/methods.js';
import type { MemberContext } from '../member-context.js';
import type { OutcomeRecord } from '../membership/records.js';
import { type Attempt, membersOf } from './attempt.js';
import { decide } from './outcomes.js';
import type { Participant } from './participant.js';
import type { Prepared } from './prepared-set.js';

/** A coordinator that is still here is asked about an attempt once it has been prepared this long. */
const SUSPECT_AFTER_MS = 1000;
/** A commit that its coordinator has not said to forget by now is recorded in etcd instead. */
const REMEMBER_MS = 30_000;
const MAX_AT_ONCE = 64;

type Verdict = Omit<OutcomeRecord, 'members'>;

const ABORTED: Verdict = { isCommitted: false, stamp: null };

/** What this member knows of an attempt. Once its view has the coordinator gone, `absent` can no longer change. */
export function stateOf({ prepared, transactions, membership }: MemberContext, attempt: Attempt): AttemptState {
  const stamp = transactions.attempts.get(attempt.id);
  if (stamp !== undefined) return stamp === null ? 'pending' : { stamp };
  const committed = prepared.committed.get(attempt.id);
  if (committed !== undefined) return { stamp: committed.stamp };
  const own = prepared.byId.get(attempt.id);
  if (own !== undefined) return own.state === 'prepared' ? 'prepared' : 'pending';
  const asked = attempt.members.find(({ member }) => member === membership.number);
  return !attempt.isDurable && asked !== undefined && asked.incarnation < membership.firstIncarnation
    ? 'forgotten'
    : 'absent';
}

/** Settles the prepared transactions whose coordinator has gone, or has given them up. etcd keeps the first verdict. */
export class Resolver {
  private readonly working = new Set<string>();

  constructor(
    private readonly context: MemberContext,
    private readonly participant: Participant,
  ) {}

  /** Starts what is due. */
  tick(): void {
    const { prepared: set, view, membership } = this.context;
    if (membership.incarnation === 0) return;
    const nowMs = performance.now();
    for (const prepared of set.byId.values()) {
      const { id, coordinator } = prepared.attempt;
      const isSuspect =
        nowMs - prepared.sinceMs > SUSPECT_AFTER_MS || view.hasEnded(coordinator.member, coordinator.incarnation);
      if (prepared.state === 'prepared' && isSuspect) this.start(id, () => this.resolve(prepared));
    }
    for (const { id, stamp, members, sinceMs } of set.committed.values()) {
      if (nowMs - sinceMs < REMEMBER_MS) break;
      this.start(id, async () => {
        await decide(membership, id, { isCommitted: true, stamp, members });
        this.participant.forget([id]);
      });
    }
  }

  private start(id: string, work: () => Promise<void>): void {
    if (this.working.has(id) || this.working.size >= MAX_AT_ONCE) return;
    this.working.add(id);
    // What fails for want of a member, etcd or the disk is started again by a later tick.
    work()
      .catch(() => {})
      .finally(() => this.working.delete(id));
  }

  private async resolve(prepared: Prepared): Promise<void> {
    const { view, membership, services, transactions } = this.context;
    const { attempt, transaction } = prepared;
    // While this member is still coordinating it, that is left to finish.
    if (transactions.attempts.has(attempt.id)) return;
    let outcome: OutcomeRecord | null | undefined = view.outcomes.get(attempt.id);
    if (outcome === undefined) {
      const verdict = await this.judge(attempt);
      if (verdict === null || prepared.state !== 'prepared') return;
      outcome = await decide(membership, attempt.id, {
        ...verdict,
        members: membersOf(attempt),
      });
    }
    if (outcome === null || prepared.state !== 'prepared' || membership.isClosed) return;
    services.log.info(
      { attempt: attempt.id, isCommitted: outcome.isCommitted },
      'settled a transaction that was in doubt',
    );
    if (outcome.isCommitted) {
      await this.participant.commit(prepared, outcome.stamp);
      this.participant.forget([attempt.id]);
    } else {
      await this.participant.withdraw(prepared);
      transaction.rollback();
    }
  }

  private inquire(member: number, attempt: Attempt): Promise<AttemptState> {
    const { membership, peers, view } = this.context;
    if (member === membership.number) return Promise.resolve(stateOf(this.context, attempt));
    return peers.ask(member, 'inquire', { attempt, revision: view.revision });
  }

  /** Null if it cannot be told yet. */
  private async judge(attempt: Attempt): Promise<Verdict | null> {
    const { view } = this.context;
    const { member: coordinator, incarnation } = attempt.coordinator;
    if (!view.hasEnded(coordinator, incarnation)) {
      const state = await this.inquire(coordinator, attempt);
      return state === 'pending' ? null : typeof state === 'object' ? { isCommitted: true, ...state } : ABORTED;
    }
    if (attempt.catalogVersion !== null) return ABORTED;
    const here = membersOf(attempt).filter((member) => view.live.has(member));
    const states = await Promise.all(here.map((member) => this.inquire(member, attempt)));
    const committed = states.find((state) => typeof state === 'object');
    if (committed !== undefined) return { isCommitted: true, ...committed };
    if (states.includes('absent')) return ABORTED;
    if (states.includes('pending')) return null;
    const prepared = new Set(here.filter((_, at) => states[at] === 'prepared'));
    if (attempt.isCoordinatorFirst) prepared.add(coordinator);
    return this.judgeByCopies(attempt, prepared, new Set(here));
  }

  /** All who answered have prepared it, so it may have been acknowledged. It commits if every bucket will have it. */
  private judgeByCopies(
    attempt: Attempt,
    prepared: ReadonlySet<number>,
    answered: ReadonlySet<number>,
  ): Verdict | null {
    const { view } = this.context;
    const isAsked = (member: number): boolean => attempt.members.some((each) => each.member === member);
    let mustWait = false;
    for (const { placement, buckets } of attempt.writes) {
      for (const bucket of buckets) {
        const copies = view.placements.get(placement)?.buckets[bucket].copies ?? [];
        if (
          copies.length === 0 ||
          copies.some((member) => prepared.has(member) && (answered.has(member) || copies.length === 1))
        )
          continue;
        // A copy that was filled since came from a member that had not prepared it.
        if (!copies.some(isAsked)) return ABORTED;
        mustWait ||= !copies.some((member) => answered.has(member));
      }
    }
    return mustWait ? null : { isCommitted: true, stamp: null };
  }
}
