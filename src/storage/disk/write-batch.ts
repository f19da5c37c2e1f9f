import type { Int64 } from '../../sql/types/value.js';
import { ByteWriter, wordAt } from './byte-writer.js';

export const PUT = 1;
export const REMOVE = 2;
/** These two change a counter, whose value is one 64-bit integer. They give the same result in any order. */
export const ADD = 3;
export const RAISE = 4;

export type CounterKind = typeof ADD | typeof RAISE;
export type WriteKind = typeof PUT | typeof REMOVE | CounterKind;

/** From the start of a write to its key. */
export const KEY_OFFSET = 5;

/** The bytes of one batch or of several laid end to end; or only those of their writes that begin at `starts`. */
export type Writes = Uint8Array | { readonly batches: Uint8Array; readonly starts: Uint32Array };

/**
 * Writes that reach a file together or not at all, packed in one buffer that can be handed to another
 * thread or kept in a commit record. Each is a kind, a sized key and a sized value. Callers on hot paths
 * write the key and the value straight into `out`, between `begin`, `beginValue` and `end`.
 */
export class WriteBatch {
  readonly out = new ByteWriter(256);
  /** It has a put, so it may need more room on disk. */
  hasPuts = false;
  /** The running server may read it from the data file as soon as it is settled, so the log is not enough. */
  isReadBack = false;
  private start = 0;

  get sizeBytes(): number {
    return this.out.length;
  }

  begin(kind: WriteKind): void {
    this.hasPuts ||= kind === PUT;
    this.out.uint8(kind);
    this.start = this.out.beginSized();
  }

  beginValue(): void {
    this.out.endSized(this.start);
    this.start = this.out.beginSized();
  }

  end(): void {
    this.out.endSized(this.start);
  }

  /** A null value removes the key. */
  set(key: Uint8Array, value: Uint8Array | null): void {
    this.begin(value === null ? REMOVE : PUT);
    this.out.raw(key);
    this.beginValue();
    if (value !== null) this.out.raw(value);
    this.end();
  }

  /** A counter that was never written is 0. */
  count(kind: CounterKind, key: Uint8Array, amount: Int64): void {
    this.begin(kind);
    this.out.raw(key);
    this.beginValue();
    this.out.int64(amount);
    this.end();
  }
}

export function writeEnd(bytes: Uint8Array, start: number): number {
  const keyEnd = start + KEY_OFFSET + (wordAt(bytes, start + 1) >>> 0);
  return keyEnd + 4 + (wordAt(bytes, keyEnd) >>> 0);
}

export function bytesOf(writes: Writes): Uint8Array {
  return 'starts' in writes ? writes.batches : writes;
}

/** Calls `apply` for each write. Its key runs from `keyAt` to `keyEnd`, and its value from `valueAt` to `end`. */
export function forEachWrite(
  writes: Writes,
  apply: (kind: WriteKind, keyAt: number, keyEnd: number, valueAt: number, end: number) => void,
): void {
  const bytes = bytesOf(writes);
  const starts = 'starts' in writes ? writes.starts : null;
  for (let at = 0, index = 0; starts === null ? at < bytes.length : index < starts.length; index++) {
    if (starts !== null) at = starts[index];
    const keyEnd = at + KEY_OFFSET + (wordAt(bytes, at + 1) >>> 0);
    const end = keyEnd + 4 + (wordAt(bytes, keyEnd) >>> 0);
    if (end > bytes.length) throw new RangeError('a write batch is cut short');
    apply(bytes[at] as WriteKind, at + KEY_OFFSET, keyEnd, keyEnd + 4, end);
    at = end;
  }
}
