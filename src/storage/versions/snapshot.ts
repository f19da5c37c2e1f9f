import type { Version, VersionOwner } from './version.js';

/**
 * A point in the order of commits. It takes two stamps. A commit to a persistent table is stamped before
 * its flush, since the stamp is written with its rows, and is visible only afterwards; other commits
 * overtake it meanwhile. Each kind is published in the order of its own stamps.
 */
export class ReadPoint {
  /** The timeline's count of those that read at this point. */
  holders = 0;
  /** The point that the timeline holds for this one. */
  private base: ReadPoint = this;
  private isExpired = false;
  earlier: ReadPoint | null = null;
  later: ReadPoint | null = null;

  constructor(
    readonly stamp: number,
    readonly durableStamp: number,
  ) {}

  /** The timeline has dropped versions that this point needs, to free memory. */
  get expired(): boolean {
    return this.base.isExpired;
  }

  expire(): void {
    this.isExpired = true;
  }

  /** A later point, which can be read for as long as this one is held, on a timeline that `isShared`. */
  laterAt(stamp: number): ReadPoint {
    const point = new ReadPoint(stamp, stamp);
    point.base = this;
    return point;
  }

  horizon(durable: boolean): number {
    return durable ? this.durableStamp : this.stamp;
  }
}

/** What one statement reads: the commits up to a point, and its own transaction's earlier statements. */
export class Snapshot {
  /** Cursors that hold on to their table, to be closed when the statement ends. */
  cursors: Set<{ close(): void }> | null = null;
  private firstAskedMs = 0;

  constructor(
    readonly point: ReadPoint,
    readonly owner: VersionOwner | null,
    public command: number,
  ) {}

  /** One that sees expired rows too. */
  static ofAllAges(point: ReadPoint): Snapshot {
    const snapshot = new Snapshot(point, null, 0);
    snapshot.firstAskedMs = Number.NEGATIVE_INFINITY;
    return snapshot;
  }

  /** The time by which the statement judges whether rows have expired. */
  get nowMs(): number {
    this.firstAskedMs ||= Date.now();
    return this.firstAskedMs;
  }

  sees(version: Version): boolean {
    return version.owner === null
      ? version.stamp <= this.point.horizon(version.home.durable)
      : version.owner === this.owner && version.command < this.command;
  }

  closeCursors(): void {
    if (this.cursors !== null) for (const cursor of this.cursors) cursor.close();
  }
}
