import { LRUCache } from 'lru-cache';
import type { DistributedPlan } from '../../engine/cluster/fragment.js';
import type { Link } from '../links/link.js';
import type { PinnedPoint } from '../reads/pinned-point.js';
import type { ServedStream } from '../reads/served-stream.js';
import type { Branch } from '../transactions/branch.js';

const MAX_PLANS = 500;

/** What another member has open here. It all ends with the link, except transactions that are prepared. */
export class Caller {
  /** Null while it is being taken. */
  readonly pins = new Map<number, PinnedPoint | null>();
  readonly streams = new Map<number, ServedStream>();
  readonly branches = new Map<number, Branch>();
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
