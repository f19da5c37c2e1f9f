import type { Row } from '../../sql/types/value.js';
import type { RowStore } from '../rows/row-store.js';
import type { TableTimes } from './table-counters.js';
import type { ExpiryPolicy } from './table-shape.js';

/**
 * Decides which rows have expired. Every read asks, so an expired row is never returned, however long it is
 * before its memory is freed. Times are the wall clock's, which is how an age survives a restart.
 *
 * When the table as a whole expires, the moment is noted, and every row that was written before it has expired.
 */
export class Expiry {
  /** No row expires before this, as far as is known. Whoever has looked at them all may raise it. */
  earliestMs = 0;
  /** The table's times have changed since they were last written to disk. */
  hasUnsavedTimes = false;
  readonly tracksUse: boolean;
  readonly deadlineOfSlot: (slot: number) => number;
  readonly setUsed: (slot: number, nowMs: number) => void;
  private readonly isTableWide: boolean;

  constructor(
    private readonly policy: ExpiryPolicy,
    private readonly writtenColumn: number,
    rows: RowStore,
    private readonly times: TableTimes,
  ) {
    const [written, used] = [writtenColumn, writtenColumn + 1].map((column) =>
      rows.layout.presentSource(column, 'c', 'i'),
    );
    this.deadlineOfSlot = rows.compile('', `return k[0].deadline(${written}, ${used});`, [
      this,
    ]) as Expiry['deadlineOfSlot'];
    this.setUsed = rows.compile('now', `${used} = now;`, []) as Expiry['setUsed'];
    this.tracksUse = Number.isFinite(policy.entryIdleMs);
    this.isTableWide = Number.isFinite(Math.min(policy.tableLifeMs, policy.tableIdleMs));
  }

  /** When a row with these times expires. */
  deadline(writtenMs: number, usedMs: number): number {
    const { entryLifeMs, entryIdleMs } = this.policy;
    return writtenMs < this.times.clearedMs ? 0 : Math.min(writtenMs + entryLifeMs, usedMs + entryIdleMs);
  }

  deadlineOfRow(row: Row): number {
    return this.deadline(row[this.writtenColumn] as number, row[this.writtenColumn + 1] as number);
  }

  /** Fills in the times of a row that is being written. */
  stamp(row: Row): void {
    const nowMs = Date.now();
    this.useTable(nowMs, true);
    row[this.writtenColumn] = Math.max(nowMs, this.times.clearedMs);
    row[this.writtenColumn + 1] = nowMs;
    this.earliestMs = Math.min(this.earliestMs, this.deadlineOfRow(row));
  }

  /** For a row that another member stamped. */
  noteStored(row: Row): void {
    this.useTable(Date.now(), true);
    this.earliestMs = Math.min(this.earliestMs, this.deadlineOfRow(row));
  }

  /** For a row that is copied from another table, and keeps its age. */
  copyTimes(row: Row, source: Expiry, sourceRow: Row): void {
    row[this.writtenColumn] = sourceRow[source.writtenColumn];
    row[this.writtenColumn + 1] = sourceRow[source.writtenColumn + 1];
    this.earliestMs = 0;
  }

  /** Expires the table as a whole, if its time has come. */
  checkTable(nowMs: number): void {
    const { times, policy } = this;
    const deadlineMs = Math.min(times.writtenMs + policy.tableLifeMs, times.usedMs + policy.tableIdleMs);
    if (nowMs < deadlineMs || times.writtenMs < times.clearedMs) return;
    times.clearedMs = deadlineMs;
    this.earliestMs = 0;
    this.hasUnsavedTimes = true;
  }

  useTable(nowMs: number, isWrite: boolean): void {
    if (!this.isTableWide) return;
    const { times } = this;
    this.checkTable(nowMs);
    times.usedMs = Math.max(times.usedMs, nowMs);
    if (isWrite) times.writtenMs = Math.max(times.writtenMs, times.clearedMs, nowMs);
    this.hasUnsavedTimes = true;
  }
}
