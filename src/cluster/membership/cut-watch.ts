import type { MemberContext } from '../member-context.js';
import { cutVerdict } from './cut-verdict.js';
import { knock } from './knock.js';
import type { LiveMember } from './records.js';

export const LOOK_MS = 200;
/** A timer may fire a little early. */
const TIMER_SLACK_MS = 2;
/** Beyond the members' timeout, by when etcd has dropped one that died. So a death raises no alarm. */
const GRACE_MS = 1000;
/** Once there is an alarm, a member is out of reach if it has been quiet this long. Idle links are pinged sooner. */
const QUIET_MS = 1500;
/** A member that can reach others that cannot reach it would otherwise come and go without end. */
const FIRST_BACKOFF_MS = 2000;
const MAX_BACKOFF_MS = 60_000;

/**
 * etcd cannot tell that members have lost each other while they all reach it, and their commits would wait for ever.
 * So each records in etcd whom it cannot reach, and the one that `cutVerdict` names gives up its own lease.
 */
export class CutWatch {
  /** By incarnation, for the members that this one has needed. */
  private quietMs = new Map<number, number>();
  private lookedMs = 0;
  private isRecording = false;
  private leftMs = Number.NEGATIVE_INFINITY;
  private backoffMs = 0;

  constructor(private readonly context: MemberContext) {}

  tick(): void {
    const { view, membership } = this.context;
    const self = view.live.get(membership.number);
    if (self === undefined || self.incarnation !== membership.incarnation) {
      this.quietMs.clear();
      return;
    }
    const verdict = self.cuts && cutVerdict([...view.live.values()]);
    if (verdict?.leaver === self) this.leave(verdict.others);
    else if (performance.now() - this.lookedMs >= LOOK_MS - TIMER_SLACK_MS) this.look(self);
  }

  private look(self: LiveMember): void {
    const { view, membership, peers } = this.context;
    this.lookedMs = performance.now();
    const others = [...view.live.values()].filter((member) => member !== self);
    const accusers = others.filter(({ cuts }) => cuts?.unreachable.includes(self.incarnation));
    const alarmMs = membership.settings.timeoutMs + GRACE_MS;
    const before = this.quietMs;
    const isAlarmed =
      accusers.length > 0 || others.some(({ incarnation }) => (before.get(incarnation) ?? 0) >= alarmMs);
    this.quietMs = new Map();
    let isSure = true;
    for (const { number, incarnation } of others) {
      // In an alarm it tries them all, to learn whether the fault is nearer to itself or to another.
      if (!isAlarmed && peers.dialled.get(number) !== incarnation) continue;
      const link = peers.openLink(number);
      // Looks are counted rather than timed, so that a stall of this process is not taken for another's silence.
      const quietMs = link?.silentMs ?? (before.get(incarnation) ?? 0) + LOOK_MS;
      this.quietMs.set(incarnation, quietMs);
      if (link !== null) continue;
      peers.connect(number).catch(() => {});
      isSure &&= quietMs >= QUIET_MS;
    }
    const unreachable = [...this.quietMs].flatMap(([incarnation, quietMs]) => (quietMs >= QUIET_MS ? incarnation : []));
    if (!isAlarmed) this.record(self, undefined);
    else if (isSure) this.record(self, { unreachable, accusers: accusers.map(({ incarnation }) => incarnation) });
  }

  private record(self: LiveMember, cuts: LiveMember['cuts']): void {
    if (this.isRecording || JSON.stringify(cuts) === JSON.stringify(self.cuts)) return;
    this.isRecording = true;
    // If etcd is away, the next look tries again.
    void this.context.membership
      .announce({ cuts })
      .catch(() => {})
      .finally(() => {
        this.isRecording = false;
      });
  }

  private leave(others: readonly LiveMember[]): void {
    const { view, membership } = this.context;
    const nowMs = performance.now();
    const isAgain = nowMs - this.leftMs < this.backoffMs + 4 * (membership.settings.timeoutMs + GRACE_MS);
    this.backoffMs = isAgain ? Math.min(MAX_BACKOFF_MS, 2 * this.backoffMs || FIRST_BACKOFF_MS) : 0;
    this.leftMs = nowMs;
    const names = others.map(({ number }) => view.nameOf(number)).join(', ');
    membership.standDown(`this member is cut off from ${names}, so it leaves the cluster until that ends`, async () => {
      if (performance.now() < nowMs + this.backoffMs) return false;
      const present = others.flatMap(({ number }) => view.live.get(number) ?? []);
      const failures = await Promise.all(present.map((member) => knock(this.context, member)));
      return failures.every((failure) => failure === null);
    });
  }
}
