import type { Message } from 'amqplib';

const MAX_BATCH_BYTES = 64 * 1024 * 1024;

/** The messages that have arrived and are not yet being loaded. The broker's prefetch count bounds them. */
export class WaitingMessages {
  private readonly arrivals: { readonly message: Message; readonly atMs: number }[] = [];
  private sizeBytes = 0;
  private isEnded = false;
  private wake = (): void => {};

  constructor(
    private readonly maxCount: number,
    private readonly maxWaitMs: number,
  ) {}

  add(message: Message): void {
    if (this.isEnded) return;
    this.arrivals.push({ message, atMs: performance.now() });
    this.sizeBytes += message.content.length;
    if (this.arrivals.length === 1 || this.isFull) this.wake();
  }

  /** Takes no more, and makes what has arrived due at once. */
  end(): void {
    this.isEnded = true;
    this.wake();
  }

  /** Waits until a batch is full or its first message has waited long enough. It is empty only after `end`. */
  async nextBatch(): Promise<Message[]> {
    while (!this.isEnded && !this.isFull) {
      const [first] = this.arrivals;
      const leftMs = first === undefined ? this.maxWaitMs : first.atMs + this.maxWaitMs - performance.now();
      if (leftMs <= 0) break;
      let timer: NodeJS.Timeout | undefined;
      await new Promise<void>((resolve) => {
        this.wake = resolve;
        timer = setTimeout(resolve, leftMs);
      });
      clearTimeout(timer);
    }
    let count = 0;
    let batchBytes = 0;
    while (count < Math.min(this.arrivals.length, this.maxCount) && batchBytes < MAX_BATCH_BYTES) {
      batchBytes += this.arrivals[count++].message.content.length;
    }
    this.sizeBytes -= batchBytes;
    return this.arrivals.splice(0, count).map(({ message }) => message);
  }

  private get isFull(): boolean {
    return this.arrivals.length >= this.maxCount || this.sizeBytes >= MAX_BATCH_BYTES;
  }
}
