import { setTimeout as sleep } from 'node:timers/promises';
import type { EtcdClient } from '../etcd/etcd-client.js';

/** The member stops serving this share of the time before etcd could drop it, since their clocks may run apart. */
const SAFETY_SHARE = 0.1;
const RENEWALS_PER_LEASE = 8;

/** A member's lease in etcd, renewed until it is lost or ended. */
export class Lease {
  private validUntilMs = 0;
  private readonly ending = new AbortController();

  private constructor(
    private readonly etcd: EtcdClient,
    readonly id: string,
  ) {}

  /** `onRenewed` is called after a time without validity. `onLost` is called at most once. */
  static async grant(etcd: EtcdClient, ttlMs: number, onRenewed: () => void, onLost: () => void): Promise<Lease> {
    const askedMs = performance.now();
    const { id, ttlSeconds } = await etcd.grantLease(Math.ceil(ttlMs / 1000));
    const lease = new Lease(etcd, id);
    lease.extend(askedMs, ttlSeconds);
    void lease.renew((ttlSeconds * 1000) / RENEWALS_PER_LEASE, onRenewed, onLost);
    return lease;
  }

  /** Whether etcd surely has it still. Its time is counted from before it was asked for. */
  get isValid(): boolean {
    return performance.now() < this.validUntilMs;
  }

  /** For how much longer that is so, unless it is renewed. */
  get leftMs(): number {
    return Math.max(0, this.validUntilMs - performance.now());
  }

  /** If etcd cannot be told, the lease runs out by itself. */
  async end(): Promise<void> {
    this.validUntilMs = 0;
    this.ending.abort();
    await this.etcd.revokeLease(this.id).catch(() => {});
  }

  private extend(askedMs: number, ttlSeconds: number): void {
    this.validUntilMs = askedMs + ttlSeconds * 1000 * (1 - SAFETY_SHARE);
  }

  private async renew(everyMs: number, onRenewed: () => void, onLost: () => void): Promise<void> {
    const { signal } = this.ending;
    for (;;) {
      await sleep(everyMs, undefined, { signal }).catch(() => {});
      if (signal.aborted) return;
      const askedMs = performance.now();
      const ttlSeconds = await this.etcd.keepAlive(this.id).catch(() => null);
      if (signal.aborted) return;
      if (ttlSeconds === null) continue;
      const wasValid = this.isValid;
      this.extend(askedMs, ttlSeconds);
      if (ttlSeconds === 0) return onLost();
      if (!wasValid) onRenewed();
    }
  }
}
