import type { Task } from '../../engine/execution/task.js';
import type { ReadPoint } from '../../storage/versions/snapshot.js';
import { reroute } from '../cluster-errors.js';
import type { MemberContext } from '../member-context.js';

/**
 * This member's part of a snapshot. It is taken once the commits that were under way have ended, so every stamp from
 * the clock's reading on includes whatever any client may have seen. Until it is released, any such stamp can be read.
 */
export class PinnedPoint {
  private readonly base: ReadPoint;
  private readonly guessCount: number;
  private isReleased = false;

  private constructor(private readonly context: MemberContext) {
    this.base = context.services.storage.timeline.hold();
    this.guessCount = context.prepared.guessCount;
  }

  /** `tables` and `buckets` narrow which commits matter; null is all. */
  static *take(
    context: MemberContext,
    tables: readonly number[] | null,
    buckets: Uint8Array | null,
  ): Task<PinnedPoint> {
    yield* context.prepared.outlast(tables, buckets, Number.POSITIVE_INFINITY, true);
    return new PinnedPoint(context);
  }

  /** For a write's test of whether a row has changed since. */
  pointAt(stamp: number): ReadPoint {
    return this.base.laterAt(stamp);
  }

  /** Waits for the commits that may yet get a stamp up to this one. No later commit here can. */
  *readAt(stamp: number, tables: readonly number[], buckets: Uint8Array | null): Task<ReadPoint> {
    const { clock, prepared } = this.context;
    clock.observe(stamp);
    yield* prepared.outlast(tables, buckets, stamp, true);
    if (this.isReleased) throw reroute('its snapshot is gone');
    if (this.guessCount !== prepared.guessCount)
      throw reroute('a transaction was committed after its coordinator had left');
    return this.pointAt(stamp);
  }

  release(): void {
    if (!this.isReleased) this.context.services.storage.timeline.release(this.base);
    this.isReleased = true;
  }
}
