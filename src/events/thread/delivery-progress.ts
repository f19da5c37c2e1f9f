const ACKNOWLEDGED = 0;
const OFFERED = 1;
const ACCEPTED_BYTES = 2;
const CALL_STARTED = 3;
const STOPPING = 4;
const CELL_COUNT = 5;

/**
 * How far one thread has come through its queue, in memory that it shares with the main thread.
 * An acknowledgement is one store here: it needs no round trip, and it outlives the thread.
 */
export class DeliveryProgress {
  private readonly cells: BigInt64Array;

  constructor(readonly buffer = new SharedArrayBuffer(CELL_COUNT * BigInt64Array.BYTES_PER_ELEMENT)) {
    this.cells = new BigInt64Array(buffer);
  }

  /** Every event before this one may leave the queue. */
  get acknowledgedEnd(): number {
    return Number(Atomics.load(this.cells, ACKNOWLEDGED));
  }

  set acknowledgedEnd(event: number) {
    Atomics.store(this.cells, ACKNOWLEDGED, BigInt(event));
  }

  /** Where the batch that was last offered ends. */
  get offeredEnd(): number {
    return Number(Atomics.load(this.cells, OFFERED));
  }

  set offeredEnd(event: number) {
    Atomics.store(this.cells, OFFERED, BigInt(event));
  }

  /** The size of all the batches that the listener has accepted on this thread. */
  get acceptedBytes(): number {
    return Number(Atomics.load(this.cells, ACCEPTED_BYTES));
  }

  addAcceptedBytes(sizeBytes: number): void {
    Atomics.add(this.cells, ACCEPTED_BYTES, BigInt(sizeBytes));
  }

  /** How long the listener's current call has run; 0 between calls. */
  get callMs(): number {
    const startedNs = Atomics.load(this.cells, CALL_STARTED);
    return startedNs === 0n ? 0 : Number(process.hrtime.bigint() - startedNs) / 1e6;
  }

  /** Runs a call of the listener's, timed by `callMs` once `graceMs` have passed. */
  async timed<T>(call: () => T | Promise<T>, graceMs = 0): Promise<T> {
    Atomics.store(this.cells, CALL_STARTED, process.hrtime.bigint() + BigInt(graceMs * 1e6));
    try {
      return await call();
    } finally {
      Atomics.store(this.cells, CALL_STARTED, 0n);
    }
  }

  /** Once set, the thread begins no other batch. */
  get stopping(): boolean {
    return Atomics.load(this.cells, STOPPING) !== 0n;
  }

  requestStop(): void {
    Atomics.store(this.cells, STOPPING, 1n);
  }
}
