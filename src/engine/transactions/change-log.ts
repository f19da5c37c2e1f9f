import type { Row } from '../../sql/types/value.js';
import { ByteWriter, wordAt } from '../../storage/disk/byte-writer.js';
import { type RowCodec, rowCodec } from '../../storage/disk/row-codec.js';
import type { MemoryAccount } from '../../storage/memory/memory-account.js';
import type { TableStore } from '../../storage/table/table-store.js';
import type { TableDefinition } from '../catalog/definitions.js';
import { rowBytes } from '../memory/row-bytes.js';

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

/** Each change is the number of its audience, then the size and the bytes of each of its two rows. */
interface PackedChanges {
  readonly bytes: Buffer;
  readonly count: number;
  readonly audiences: readonly Audience[];
}

/** Changes are packed once they hold this much of the heap, and are many enough for that to save anything. */
const PACK_BYTES = 1024 * 1024;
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

function writeSized(out: ByteWriter, codec: RowCodec, row: Row | null): void {
  const start = out.beginSized();
  if (row !== null) codec.write(out, row, 0);
  out.endSized(start);
}

function pack(changes: readonly LoggedChange[]): PackedChanges {
  const out = new ByteWriter(PACK_BYTES / 2);
  const numbers = new Map<Audience, number>();
  for (let at = 0; at < changes.length; ) {
    const { audience } = changes[at];
    const number = numbers.get(audience) ?? numbers.size;
    const codec = rowCodec(audience.store.layout.columns);
    numbers.set(audience, number);
    for (; at < changes.length && changes[at].audience === audience; at++) {
      out.int32(number);
      writeSized(out, codec, changes[at].before);
      writeSized(out, codec, changes[at].after);
    }
  }
  return { bytes: Buffer.from(out.written()), count: changes.length, audiences: [...numbers.keys()] };
}

function unpack({ bytes, audiences }: PackedChanges): LoggedChange[] {
  const codecs = audiences.map(({ store }) => rowCodec(store.layout.columns));
  const changes: LoggedChange[] = [];
  for (let at = 0; at < bytes.length; ) {
    const number = wordAt(bytes, at);
    const beforeAt = at + 8;
    const afterAt = beforeAt + wordAt(bytes, at + 4) + 4;
    at = afterAt + wordAt(bytes, afterAt - 4);
    changes.push({
      audience: audiences[number],
      before: afterAt - 4 === beforeAt ? null : codecs[number].read(bytes, beforeAt),
      after: at === afterAt ? null : codecs[number].read(bytes, afterAt),
    });
  }
  return changes;
}

/** A transaction's changes in order. A large transaction's are packed off the heap. They count against the budget. */
export class ChangeLog {
  length = 0;
  private recent: LoggedChange[] = [];
  private recentBytes = 0;
  private packed: PackedChanges[] | null = null;

  constructor(private readonly memory: MemoryAccount) {}

  add(audience: Audience, before: Row | null, after: Row | null): void {
    const isOnlyForDisk = audience.table === null && before !== null;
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
