import { totalmem } from 'node:os';
import { getHeapStatistics } from 'node:v8';
import { SqlError } from '../../sql/sql-error.js';
import { MemoryAccount } from '../../storage/memory/memory-account.js';
import type { Timeline } from '../../storage/versions/timeline.js';

const CRITICAL_SHARE = 0.9;
/** Of V8's own limit, past which it would end the process. */
const HEAP_SHARE = 0.8;

/** Half of the machine's memory, or of the container's. */
export function defaultBudgetBytes(): number {
  return Math.floor(Math.min(totalmem(), process.constrainedMemory() || Number.POSITIVE_INFINITY) / 2);
}

function outOfMemory(detail: string): SqlError {
  return new SqlError('53200', 'out of memory', {
    detail,
    hint: 'Delete rows, give tables an EVICTION BY clause, use smaller transactions, or raise --heap-size.',
  });
}

/** Decides whether the server can take on more. Tables, transactions and queries all count against it. */
export class MemoryBudget {
  readonly account = new MemoryAccount();

  constructor(
    readonly budgetBytes: number,
    private readonly timeline: Timeline,
  ) {}

  /** Throws 53200 unless a write of this size fits below the critical level. */
  admitWrite(sizeBytes: number): void {
    this.admit(sizeBytes, this.budgetBytes * CRITICAL_SHARE);
  }

  /** Counts a query's working memory, which may use the room above the critical level too. */
  reserve(sizeBytes: number): void {
    this.admit(sizeBytes, this.budgetBytes);
    this.account.charge(sizeBytes);
  }

  /** Throws 53200 if the JavaScript heap is nearly full, as it can be under a budget that is larger than it. */
  checkHeap(): void {
    const { used_heap_size: usedBytes, heap_size_limit: limitBytes } = getHeapStatistics();
    if (usedBytes > limitBytes * HEAP_SHARE) throw outOfMemory('The statement has nearly filled the JavaScript heap.');
  }

  private admit(sizeBytes: number, limitBytes: number): void {
    while (this.account.usedBytes + sizeBytes > limitBytes) {
      if (this.timeline.expireOldestFor(this.account.usedBytes + sizeBytes - limitBytes)) continue;
      throw outOfMemory(`The server uses ${this.account.usedBytes} bytes of its budget of ${this.budgetBytes}.`);
    }
  }
}
