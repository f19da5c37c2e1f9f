const DELIVERED = 0;
const OFFERED = 1;
const STOPPING = 2;

/**
 * How far one thread has come through its queue, in memory that it shares with the main thread.
 * An acknowledgement is one store here: it needs no round trip, and it outlives the thread.
 */
export class DeliveryProgress {
  private readonly cells: BigInt64Array;

  constructor(readonly buffer = new SharedArrayBuffer(3 * BigInt64Array.BYTES_PER_ELEMENT)) {
    this.cells = new BigInt64Array(buffer);
  }

  /** The listener has accepted every event before this one. */
  get deliveredEnd(): number {
    return Number(Atomics.load(this.cells, DELIVERED));
  }

  set deliveredEnd(event: number) {
    Atomics.store(this.cells, DELIVERED, BigInt(event));
  }

  /** The listener may have seen every event before this one. Ahead of `deliveredEnd` by at most one batch. */
  get offeredEnd(): number {
    return Number(Atomics.load(this.cells, OFFERED));
  }

  set offeredEnd(event: number) {
    Atomics.store(this.cells, OFFERED, BigInt(event));
  }

  /** Once set, the thread begins no other batch. */
  get stopping(): boolean {
    return Atomics.load(this.cells, STOPPING) !== 0n;
  }

  requestStop(): void {
    Atomics.store(this.cells, STOPPING, 1n);
  }
}
