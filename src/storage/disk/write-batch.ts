import type { Int64 } from '../../sql/types/value.js';
import { ByteWriter, wordAt } from './byte-writer.js';

export const PUT = 1;
export const REMOVE = 2;
/** These two change a counter, whose value is one 64-bit integer. They give the same result in any order. */
export const ADD = 3;
export const RAISE = 4;

export type WriteKind = typeof PUT | typeof REMOVE | typeof ADD | typeof RAISE;

/**
 * Writes that reach a file together or not at all, packed in one buffer that can be handed to another
 * thread or kept in a commit record. Each is a kind, a sized key and a sized value. Callers on hot paths
 * write the key and the value straight into `out`, between `begin`, `beginValue` and `end`.
 */
export class WriteBatch {
  readonly out = new ByteWriter(256);
  /** It has a put, so it may need more room on disk. */
  hasPuts = false;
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
  count(kind: typeof ADD | typeof RAISE, key: Uint8Array, amount: Int64): void {
    this.begin(kind);
    this.out.raw(key);
    this.beginValue();
    this.out.int64(amount);
    this.end();
  }
}

/**
 * Calls `apply` for each write in the bytes of one batch, or of several laid end to end. Its key runs from `keyAt` to
 * `keyEnd`, and its value from `valueAt` to `end`.
 */
export function forEachWrite(
  bytes: Uint8Array,
  apply: (kind: WriteKind, keyAt: number, keyEnd: number, valueAt: number, end: number) => void,
): void {
  for (let at = 0; at < bytes.length; ) {
    const valueAt = at + 9 + (wordAt(bytes, at + 1) >>> 0);
    const end = valueAt + (wordAt(bytes, valueAt - 4) >>> 0);
    if (end > bytes.length) throw new RangeError('a write batch is cut short');
    apply(bytes[at] as WriteKind, at + 5, valueAt - 4, valueAt, end);
    at = end;
  }
}
