import { setTimeout as sleep } from 'node:timers/promises';
import type { Table } from '../../engine/catalog/relation.js';
import type { QueueLedger } from '../../engine/cluster/shared-queues.js';
import type { Transaction } from '../../engine/transactions/transaction.js';
import type { Row } from '../../sql/types/value.js';
import { interrupted } from '../cluster-errors.js';
import type { MemberContext } from '../member-context.js';
import {
  ACKNOWLEDGED,
  acknowledgedRow,
  BEYOND_ALL,
  chunkOf,
  compare,
  countBefore,
  EVENTS,
  later,
  logRow,
  OFFERED,
  offeredEndOf,
  offeredRow,
  type Position,
  positionOf,
  rowsAfter,
  START,
} from './queue-rows.js';

/** Acknowledgements within this time share a commit. A failover repeats the events of about this long. */
const SAVE_DELAY_MS = 100;
/** How long those who can do without a commit wait for it, as when a copy is out of reach. */
const SAVE_PATIENCE_MS = 2000;
const REMOVAL_ROWS = 2000;
const REMOVAL_BYTES = 4 * 1024 * 1024;

/** Commits the changes that `log` adds, in a transaction of their own. */
export async function commitRows({ services }: MemberContext, log: (transaction: Transaction) => void): Promise<void> {
  const transaction = services.committer.begin();
  try {
    log(transaction);
  } catch (error) {
    transaction.rollback();
    throw error;
  }
  await services.committer.commit(transaction);
}

/** One tenure's record of its progress, in the queue table. It also removes the rows that are acknowledged. */
export class Ledger implements QueueLedger {
  /** What it found: events before the first are done with, and those before the second may have been offered. */
  readonly inherited: { acknowledged: Position; offered: Position };
  /** The runs of events that have been fed and not wholly acknowledged, from `firstRun` on. */
  private readonly runs: { readonly endEvent: number; readonly end: Position }[] = [];
  private firstRun = 0;
  private headEvent = 0;
  private acknowledged: Position;
  private committingCount = 0;
  private lastWrite: Promise<unknown> = Promise.resolve();
  private timer: NodeJS.Timeout | undefined;
  private isClosed = false;

  /** `onDoubt` is called when the listener and the queue no longer agree on what has been acknowledged. */
  constructor(
    private readonly context: MemberContext,
    private readonly table: Table,
    private readonly onDoubt: () => void,
  ) {
    const last = [...rowsAfter(context, table, ACKNOWLEDGED, null)].at(-1);
    const [offered] = [...rowsAfter(context, table, OFFERED, null)];
    this.acknowledged = last === undefined ? START : positionOf(last);
    this.inherited = {
      acknowledged: this.acknowledged,
      offered: offered === undefined ? START : offeredEndOf(offered),
    };
    if (compare(this.inherited.offered, BEYOND_ALL) === 0) this.inherited.offered = [context.clock.tick(), 0];
    this.saveSoon();
  }

  /** How many events have been fed, and not acknowledged. */
  get openCount(): number {
    return (this.runs.at(-1)?.endEvent ?? 0) - this.headEvent;
  }

  /** The delivery has been given this many more events, which end at a position. */
  fed(eventCount: number, end: Position): void {
    this.runs.push({ endEvent: (this.runs.at(-1)?.endEvent ?? 0) + eventCount, end });
  }

  acknowledge(endEvent: number): void {
    this.acknowledged = this.positionAfter(endEvent);
    this.headEvent = endEvent;
    while (this.runs[this.firstRun].endEvent < endEvent) this.firstRun++;
    if (this.firstRun * 2 > this.runs.length) {
      this.runs.splice(0, this.firstRun);
      this.firstRun = 0;
    }
    this.saveSoon();
  }

  async markOffered(endEvent: number): Promise<void> {
    const isAll = endEvent === Number.MAX_SAFE_INTEGER;
    const end = isAll ? BEYOND_ALL : later(this.inherited.offered, this.positionAfter(endEvent));
    const written = this.write(end).then(() => true);
    const { membership, view } = this.context;
    // A member that is stopping does not wait for a failover.
    while (!(await Promise.race([written, sleep(SAVE_PATIENCE_MS, false, { ref: false })]))) {
      if (view.isStopping || !membership.isServing) throw interrupted("a copy of a listener's queue is out of reach");
    }
  }

  async save(): Promise<void> {
    await Promise.race([this.saveNow(), sleep(SAVE_PATIENCE_MS, undefined, { ref: false })]);
  }

  acknowledgeWith(transaction: Transaction, endEvent: number): void {
    logRow(transaction, this.table, null, this.rowFor(transaction, endEvent));
  }

  /** The row that makes the transaction an acknowledgement. */
  rowFor(transaction: Transaction, endEvent: number): Row {
    // After a commit whose outcome was not known, the listener does the same batch again.
    if (this.isClosed || this.committingCount > 0 || endEvent <= this.headEvent) {
      this.onDoubt();
      throw interrupted('the batch may have been acknowledged already');
    }
    this.committingCount++;
    const end = (): void => void this.committingCount--;
    transaction.effects.push({ commit: end, undo: end });
    return acknowledgedRow(this.positionAfter(endEvent));
  }

  /** No commit begins after this. It resolves when the last has ended. */
  close(): Promise<unknown> {
    this.isClosed = true;
    clearTimeout(this.timer);
    return this.lastWrite;
  }

  /** For an event that has not been fed, it is that of the last that has. */
  private positionAfter(endEvent: number): Position {
    const { runs } = this;
    if (endEvent <= this.headEvent || runs.length === 0) return this.acknowledged;
    let [low, high] = [this.firstRun, runs.length - 1];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (runs[middle].endEvent < endEvent) low = middle + 1;
      else high = middle;
    }
    const [stamp, place] = runs[low].end;
    return [stamp, place - Math.max(0, runs[low].endEvent - endEvent)];
  }

  private saveSoon(): void {
    if (!this.isClosed) this.timer ??= setTimeout(() => void this.saveNow(), SAVE_DELAY_MS);
  }

  private saveNow(): Promise<void> {
    clearTimeout(this.timer);
    this.timer = undefined;
    return this.write(null).catch(() => this.saveSoon());
  }

  private write(offered: Position | null): Promise<void> {
    const { context, table } = this;
    const written = this.lastWrite.then(() =>
      commitRows(context, (transaction) => {
        if (this.isClosed || !context.membership.isServing) throw interrupted("a listener's queue has moved");
        if (offered !== null) logRow(transaction, table, null, offeredRow(offered));
        this.logRemovals(transaction);
      }),
    );
    this.lastWrite = written.catch(() => {});
    return written;
  }

  private logRemovals(transaction: Transaction): void {
    const { context, table, acknowledged } = this;
    const marks = [...rowsAfter(context, table, ACKNOWLEDGED, null)];
    const last = marks.at(-1);
    if (compare(last === undefined ? START : positionOf(last), acknowledged) >= 0) marks.pop();
    else logRow(transaction, table, null, acknowledgedRow(acknowledged));
    for (const row of marks) logRow(transaction, table, row, null);
    let [count, sizeBytes] = [0, 0];
    for (const row of rowsAfter(context, table, EVENTS, null)) {
      const { eventCount, bytes } = chunkOf(row);
      if (countBefore(row, acknowledged) < eventCount) break;
      logRow(transaction, table, row, null);
      sizeBytes += bytes.length;
      if (++count < REMOVAL_ROWS && sizeBytes < REMOVAL_BYTES) continue;
      transaction.effects.push({ commit: () => queueMicrotask(() => void this.saveNow()) });
      break;
    }
  }
}
