import { ReadPoint } from './snapshot.js';
import type { Version } from './version.js';

/** Committed versions in the order in which they can be purged. */
class VersionQueue {
  sizeBytes = 0;
  private first: Version | null = null;
  private last: Version | null = null;

  push(version: Version): void {
    this.sizeBytes += version.heldBytes;
    version.earlier = this.last;
    if (this.last === null) this.first = version;
    else this.last.later = version;
    this.last = version;
  }

  /** Does nothing if the version is not in the queue. */
  remove(version: Version): void {
    const { earlier, later } = version;
    if (earlier === null && this.first !== version) return;
    this.sizeBytes -= version.heldBytes;
    if (earlier === null) this.first = later;
    else earlier.later = later;
    if (later === null) this.last = earlier;
    else later.earlier = earlier;
    version.earlier = null;
    version.later = null;
  }

  purgeThrough(stamp: number): void {
    while (this.first !== null && this.first.stamp <= stamp) this.first.home.purge(this.first);
  }
}

/** The points that are being read, and the committed versions that are kept for their sake. */
export class Timeline {
  /** Commits have the stamps of a cluster, which do not come in order, and a reader may be ahead of its point. */
  isShared = false;
  private stamp: number;
  private durableStamp: number;
  private oldest: ReadPoint | null = null;
  private newest: ReadPoint | null = null;
  private readonly transientVersions = new VersionQueue();
  private readonly durableVersions = new VersionQueue();

  /** No row on disk has a stamp above `startStamp`. */
  constructor(startStamp: number) {
    this.stamp = startStamp;
    this.durableStamp = startStamp;
  }

  /** @retained The present, until `release`. */
  hold(): ReadPoint {
    let point = this.newest;
    if (point === null || point.stamp !== this.stamp) {
      point = new ReadPoint(this.stamp, this.durableStamp);
      point.earlier = this.newest;
      if (this.newest === null) this.oldest = point;
      else this.newest.later = point;
      this.newest = point;
    }
    point.holders++;
    return point;
  }

  /** @released The point, and the versions that were kept for it alone. */
  release(point: ReadPoint): void {
    if (--point.holders === 0 && !point.expired) this.forget(point);
  }

  /** The present, for a statement that reads no rows and so needs no versions kept. */
  glance(): ReadPoint {
    return new ReadPoint(this.stamp, this.durableStamp);
  }

  /** Moves the present on to a commit. `durableStamp` is given if it wrote to persistent tables. */
  advance(stamp: number, durableStamp: number = this.durableStamp): void {
    this.stamp = stamp;
    this.durableStamp = durableStamp;
  }

  /** For a commit on a timeline that `isShared`. */
  include(stamp: number): void {
    if (stamp > this.stamp) this.advance(stamp, stamp);
  }

  /** Whether every reader sees commits with this stamp. */
  isSeenByAll(stamp: number, durable: boolean): boolean {
    return this.oldest === null || stamp <= this.oldest.horizon(durable);
  }

  /** Whether no reader sees commits with this stamp. */
  isSeenByNone(stamp: number, durable: boolean): boolean {
    return this.newest === null || (stamp > this.newest.horizon(durable) && !this.isShared);
  }

  /** Keeps a committed version until every reader sees it, and then purges it. */
  keep(version: Version): void {
    this.queueOf(version).push(version);
  }

  /** For a version that its table purges, whether or not it was kept. */
  drop(version: Version): void {
    this.queueOf(version).remove(version);
  }

  /** What the versions that are kept for readers hold. */
  get keptBytes(): number {
    return this.transientVersions.sizeBytes + this.durableVersions.sizeBytes;
  }

  /** Gives up the oldest point if the kept versions hold this much, and says whether it did. Its readers must stop. */
  expireOldestFor(neededBytes: number): boolean {
    if (this.oldest === null || this.keptBytes < neededBytes) {
      return false;
    }
    this.oldest.expire();
    this.forget(this.oldest);
    return true;
  }

  private queueOf(version: Version): VersionQueue {
    return version.home.durable ? this.durableVersions : this.transientVersions;
  }

  private forget({ earlier, later }: ReadPoint): void {
    if (later === null) this.newest = earlier;
    else later.earlier = earlier;
    if (earlier !== null) {
      earlier.later = later;
      return;
    }
    this.oldest = later;
    this.transientVersions.purgeThrough(later?.stamp ?? this.stamp);
    this.durableVersions.purgeThrough(later?.durableStamp ?? this.durableStamp);
  }
}
