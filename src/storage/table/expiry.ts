import type { Row } from '../../sql/types/value.js';
import type { RowStore } from '../rows/row-store.js';
import { type TableTimes, TIME_FIELDS } from './table-counters.js';
import type { ExpiryPolicy } from './table-shape.js';

/** A member shares its times of a table when they have moved on by this share of the table's period. */
const UNSHARED_SHARE = 1 / 8;

/**
 * Decides which rows have expired. Every read asks, so an expired row is never returned, however long it is
 * before its memory is freed. Times are the wall clock's, which is how an age survives a restart.
 *
 * When the table as a whole expires, the moment is noted, and every row that was written before it has expired.
 * If the table `isShared` with other members, it is they together who decide that.
 */
export class Expiry {
  /** No row expires before this, as far as is known. Whoever has looked at them all may raise it. */
  earliestMs = 0;
  /** The table's times have changed since they were last written to disk. */
  hasUnsavedTimes = false;
  readonly tracksUse: boolean;
  readonly deadlineOfSlot: (slot: number) => number;
  readonly setUsed: (slot: number, nowMs: number) => void;
  readonly usedOfSlot: (slot: number) => number;
  readonly isTableWide: boolean;
  /** The times that the other members are known to have. */
  private readonly shared = { writtenMs: 0, usedMs: 0 };

  constructor(
    private readonly policy: ExpiryPolicy,
    private readonly writtenColumn: number,
    rows: RowStore,
    readonly times: TableTimes,
    private readonly isShared: boolean,
  ) {
    const [written, used] = [writtenColumn, writtenColumn + 1].map((column) =>
      rows.layout.presentSource(column, 'c', 'i'),
    );
    this.deadlineOfSlot = rows.compile('', `return k[0].deadline(${written}, ${used});`, [
      this,
    ]) as Expiry['deadlineOfSlot'];
    this.setUsed = rows.compile('now', `${used} = now;`, []) as Expiry['setUsed'];
    this.usedOfSlot = rows.compile('', `return ${used};`, []) as Expiry['usedOfSlot'];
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

  /** For a row that another member stamped, perhaps long ago. */
  noteStored(row: Row): void {
    this.useTable(row[this.writtenColumn] as number, true);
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
    if (!this.isShared) this.clearTableIfDue(nowMs);
  }

  isTableDue(nowMs: number): boolean {
    return nowMs >= this.tableDeadlineMs && this.times.writtenMs >= this.times.clearedMs;
  }

  clearTableIfDue(nowMs: number): boolean {
    if (!this.isTableDue(nowMs)) return false;
    this.times.clearedMs = this.tableDeadlineMs;
    this.earliestMs = 0;
    this.hasUnsavedTimes = true;
    return true;
  }

  get hasTimesToShare(): boolean {
    const { times, shared, policy } = this;
    const slackMs = Math.min(policy.tableLifeMs, policy.tableIdleMs) * UNSHARED_SHARE;
    const hasNewUse = Number.isFinite(policy.tableIdleMs) && times.usedMs - shared.usedMs > slackMs;
    return hasNewUse || times.writtenMs - shared.writtenMs > slackMs;
  }

  noteShared({ writtenMs, usedMs }: TableTimes): void {
    this.shared.writtenMs = Math.max(this.shared.writtenMs, writtenMs);
    this.shared.usedMs = Math.max(this.shared.usedMs, usedMs);
  }

  /** Takes in another member's times. */
  mergeTimes(other: TableTimes): void {
    const { times } = this;
    if (other.clearedMs > times.clearedMs) this.earliestMs = 0;
    for (const field of TIME_FIELDS) {
      this.hasUnsavedTimes ||= other[field] > times[field];
      times[field] = Math.max(times[field], other[field]);
    }
    this.noteShared(other);
  }

  private get tableDeadlineMs(): number {
    const { times, policy } = this;
    return Math.min(times.writtenMs + policy.tableLifeMs, times.usedMs + policy.tableIdleMs);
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
