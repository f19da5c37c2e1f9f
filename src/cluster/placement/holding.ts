import type { Transaction } from '../../engine/transactions/transaction.js';
import { BusyMap } from '../busy-map.js';

/** What this member has of one placement's buckets. */
export class Holding {
  /** 1 for each bucket whose primary it is. A change makes a new array. */
  primary = new Uint8Array(0);
  /** 1 for each bucket of which it has every committed row. */
  inSync = new Uint8Array(0);
  /** How many buckets it has rows of, counting those that are being filled. */
  heldCount = 0;
  /** For buckets that were filled here, the stamp from which they are complete. */
  readonly completeSince = new Map<number, number>();
  /** Buckets that it is handing over. A transaction that has not claimed them yet must wait. */
  readonly frozen = new Set<number>();
  /** Buckets whose copies it is giving up, and serves no read of. */
  readonly closing = new Set<number>();
  private readonly claims = new BusyMap<Transaction, Set<number>>();

  /** Whether the transaction can claim the buckets without waiting. */
  isOpenTo(transaction: Transaction, buckets: readonly number[]): boolean {
    const own = this.claims.get(transaction);
    return this.frozen.size === 0 || buckets.every((bucket) => !this.frozen.has(bucket) || own?.has(bucket));
  }

  /** Keeps the buckets' primaries here until the transaction ends, since its locks are here. */
  claim(transaction: Transaction, buckets: readonly number[]): void {
    const own = this.claims.get(transaction) ?? new Set();
    const added = buckets.filter((bucket) => !own.has(bucket));
    if (added.length === 0) return;
    for (const bucket of added) own.add(bucket);
    this.claims.set(transaction, own);
    const release = (): void => {
      for (const bucket of added) own.delete(bucket);
      if (own.size === 0) this.claims.delete(transaction);
    };
    transaction.effects.push({ commit: release, undo: release });
  }

  isClaimed(bucket: number): boolean {
    for (const buckets of this.claims.values()) if (buckets.has(bucket)) return true;
    return false;
  }

  canRead(bucket: number, stamp: number): boolean {
    return this.inSync[bucket] === 1 && !this.closing.has(bucket) && (this.completeSince.get(bucket) ?? 0) <= stamp;
  }
}
