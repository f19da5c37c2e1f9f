import type { Row } from '../../sql/types/value.js';
import type { MemoryAccount } from '../../storage/memory/memory-account.js';
import type { TableStore } from '../../storage/table/table-store.js';
import type { TableDefinition } from '../catalog/definitions.js';
import { rowBytes } from '../memory/row-bytes.js';
import { type PackedChanges, pack, unpack } from './packed-changes.js';

/** Who must learn of a change. */
export interface Audience {
  readonly store: TableStore;
  readonly isForDisk: boolean;
  /** The table whose listeners are told; null if none are. */
  readonly table: TableDefinition | null;
  /** Set where the change must reach every copy of its bucket in a cluster. */
  readonly sharing?: Sharing;
}

export interface Sharing {
  /** The number of the statement that made the change. */
  readonly command: number;
  /** False if the bucket's primary has not made the change yet either, and holds no lock for it. */
  readonly isOnPrimary: boolean;
}

/** For a change that no listener is told of. Null if no one need learn of it. */
export function quietAudience(
  { command }: { command: number },
  store: TableStore,
  tellsCopies: boolean,
): Audience | null {
  const isForDisk = store.persistence !== 'none';
  if (tellsCopies && store.counts.own !== null)
    return { store, isForDisk, table: null, sharing: { command, isOnPrimary: true } };
  return isForDisk ? { store, isForDisk, table: null } : null;
}

export interface LoggedChange {
  readonly audience: Audience;
  readonly before: Row | null;
  readonly after: Row | null;
}

/** Changes are packed once they hold this much of the heap, and are many enough for that to save anything. */
const PACK_BYTES = 256 * 1024;
const PACK_COUNT = 256;

function sizeOf({ before, after }: LoggedChange): number {
  return (before === null ? 0 : rowBytes(before)) + (after === null ? 0 : rowBytes(after));
}

/** The disk needs an old row only to find its entries, so its other large values are left out. */
function keysOf({ layout, resident }: TableStore, row: Row): Row {
  if (layout.cellsAt.length === 0) return row;
  const keys: Row = row.map((value) => (typeof value === 'string' || typeof value === 'object' ? null : value));
  for (const { order } of resident.indexes) for (const { column } of order.parts) keys[column] = row[column];
  return keys;
}

/** A transaction's changes in order. A large transaction's are packed off the heap. They count against the budget. */
export class ChangeLog {
  length = 0;
  /** The oldest changes. Only this class changes the two lists. */
  packed: PackedChanges[] | null = null;
  /** The changes after those. */
  recent: LoggedChange[] = [];
  private recentBytes = 0;

  constructor(private readonly memory: MemoryAccount) {}

  add(audience: Audience, before: Row | null, after: Row | null): void {
    const isOnlyForDisk = audience.table === null && before !== null && before !== after;
    const change = { audience, before: isOnlyForDisk ? keysOf(audience.store, before) : before, after };
    const sizeBytes = sizeOf(change);
    this.length++;
    this.recentBytes += sizeBytes;
    this.memory.charge(sizeBytes);
    if (this.recent.push(change) < PACK_COUNT || this.recentBytes < PACK_BYTES) return;
    const packed = pack(this.recent);
    this.packed ??= [];
    this.packed.push(packed);
    this.memory.charge(packed.bytes.length);
    this.setRecent([]);
  }

  /** Keeps the first `length` changes. */
  truncate(length: number): void {
    if (length === this.length) return;
    let { recent } = this;
    let packedCount = this.length - recent.length;
    while (packedCount > length) {
      const packed = this.packed?.pop() as PackedChanges;
      this.memory.charge(-packed.bytes.length);
      packedCount -= packed.count;
      recent = packedCount < length ? unpack(packed) : [];
    }
    this.setRecent(recent.slice(0, length - packedCount));
    this.length = length;
  }

  /** The changes after the first `skipped`, some at a time. */
  *pages(skipped = 0): Generator<readonly LoggedChange[]> {
    let left = skipped;
    for (const packed of this.packed ?? []) {
      if (left < packed.count) yield unpack(packed).slice(left);
      left = Math.max(0, left - packed.count);
    }
    yield left === 0 ? this.recent : this.recent.slice(left);
  }

  private setRecent(changes: LoggedChange[]): void {
    let sizeBytes = 0;
    for (const change of changes) sizeBytes += sizeOf(change);
    this.memory.charge(sizeBytes - this.recentBytes);
    this.recent = changes;
    this.recentBytes = sizeBytes;
  }
}
