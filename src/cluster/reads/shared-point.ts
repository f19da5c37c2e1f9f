import type { Task } from '../../engine/execution/task.js';
import { ask, type PinnedStamp, tell } from '../calls/methods.js';
import { reroute } from '../cluster-errors.js';
import type { Link } from '../links/link.js';
import type { MemberContext } from '../member-context.js';
import { allOf, settle } from '../settled.js';
import { PinnedPoint } from './pinned-point.js';

let lastId = 0;

/** A snapshot across members: one stamp, and a pin on each that keeps it readable there. */
export class SharedPoint {
  private readonly id = ++lastId;
  private readonly links = new Map<number, Link>();
  private isReleased = false;
  stamp = 0;
  local!: PinnedPoint;

  private constructor(private readonly context: MemberContext) {}

  /** This member is always pinned. Each reply carries its sender's clock, so the stamp is past them all. */
  static *take(context: MemberContext, members: Iterable<number>, tables: readonly number[] | null): Task<SharedPoint> {
    const point = new SharedPoint(context);
    try {
      const others = [...members].filter((member) => member !== context.membership.number);
      const pins = others.map((member) => settle(point.pin(member, tables)));
      point.local = yield* PinnedPoint.take(context, tables, null);
      yield* allOf(pins);
      point.stamp = context.clock.last;
      return point;
    } catch (error) {
      point.release();
      throw error;
    }
  }

  /** Throws a reroute if the member has no pin on this link. */
  on(link: Link): PinnedStamp {
    const { member } = link.peer;
    if (this.links.get(member) === link) return { pin: this.id, stamp: this.stamp };
    throw reroute(`${this.context.view.nameOf(member)} does not have its snapshot`);
  }

  release(): void {
    this.isReleased = true;
    this.local?.release();
    for (const link of this.links.values()) tell(link, 'unpin', { id: this.id });
    this.links.clear();
  }

  private async pin(member: number, tables: readonly number[] | null): Promise<void> {
    const { peers, view } = this.context;
    const link = peers.openLink(member) ?? (await peers.connect(member));
    if (this.isReleased) return;
    this.links.set(member, link);
    await ask(link, 'pin', { id: this.id, revision: view.revision, tables });
  }
}
