// What one server measures of its tables and disk stores, as plain data that members can send each other.
import type { DiskStore } from '../../storage/disk/disk-store.js';
import type { TableStore } from '../../storage/table/table-store.js';

export interface TableFigures {
  /** Spare copies are among these, but not among the primary rows. */
  readonly rows: number;
  readonly primaryRows: number;
  readonly coldRows: number;
  readonly memoryBytes: number;
  readonly allocatedBytes: number;
  readonly evictions: number;
  readonly expirations: number;
  readonly hits: number;
  readonly misses: number;
}

export interface DiskFigures {
  readonly name: string;
  readonly dir: string;
  readonly usedBytes: number;
  readonly maxBytes: number | null;
  readonly maxDelayMs: number;
  readonly queuedBytes: number;
  readonly logBytes: number;
  readonly lastError: string | null;
}

/** Eviction that is due is done first, so that the figures are those that the next request would find. */
export function tableFigures(store: TableStore): TableFigures {
  const { overflow, counts } = store;
  overflow?.settle();
  return {
    rows: counts.total,
    primaryRows: counts.ownTotal,
    coldRows: overflow?.coldRows ?? 0,
    memoryBytes: store.resident.usedBytes,
    allocatedBytes: store.memory.usedBytes,
    evictions: (overflow?.evictions ?? 0) + store.destroyedRows,
    expirations: store.expiredRows,
    hits: store.memoryHits,
    misses: store.memoryMisses,
  };
}

export function diskFigures({ name, dir, usedBytes, limits, log, writer }: DiskStore): DiskFigures {
  return {
    name,
    dir,
    usedBytes,
    maxBytes: Number.isFinite(limits.maxBytes) ? limits.maxBytes : null,
    maxDelayMs: limits.maxDelayMs,
    queuedBytes: writer.queuedBytes,
    logBytes: log.backlogBytes,
    lastError: writer.failure?.message ?? null,
  };
}
