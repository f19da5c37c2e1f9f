import { LRUCache } from 'lru-cache';
import type { DistributedPlan } from '../../engine/cluster/fragment.js';
import { BusyMap } from '../busy-map.js';
import type { Link } from '../links/link.js';
import type { PinnedPoint } from '../reads/pinned-point.js';
import type { ServedStream } from '../reads/served-stream.js';
import type { Branch } from '../transactions/branch.js';

const MAX_PLANS = 500;

/** What another member has open here. It all ends with the link, except transactions that are prepared. */
export class Caller {
  /** Null while it is being taken. */
  readonly pins = new BusyMap<number, PinnedPoint | null>();
  readonly streams = new BusyMap<number, ServedStream>();
  readonly branches = new BusyMap<number, Branch>();
  readonly plans = new LRUCache<number, DistributedPlan>({ max: MAX_PLANS });

  constructor(readonly link: Link) {
    link.onClose(() => {
      for (const stream of this.streams.values()) stream.close();
      for (const branch of this.branches.values()) branch.end();
      for (const pin of this.pins.values()) pin?.release();
      this.pins.clear();
    });
  }
}
