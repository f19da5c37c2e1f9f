/**
 * Stamps that only ever rise, and stay near the wall clock: its milliseconds times 1,000, plus a count
 * where several fall in one millisecond or the clock has gone back. They are safe integers.
 */
export class HybridClock {
  constructor(public last: number) {}

  /** Makes later stamps come after another member's. */
  observe(stamp: number): void {
    if (stamp > this.last) this.last = stamp;
  }

  tick(): number {
    this.last = Math.max(this.last + 1, Date.now() * 1000);
    return this.last;
  }
}
