/** Views up to this size are kept. */
const MAX_KEPT_BYTES = 512;
const MAX_LOOP_BYTES = 128;

/**
 * A buffer for one value at a time. The lmdb package takes a value as a whole Buffer, and making one for each row
 * would cost more than storing it, so the views of small sizes are made once.
 */
export class ScratchBytes {
  private readonly bytes: Buffer;
  private readonly views = new Array<Buffer | undefined>(MAX_KEPT_BYTES + 1).fill(undefined);

  constructor(capacity: number) {
    this.bytes = Buffer.allocUnsafeSlow(capacity);
  }

  /** A copy of a part of `source`, with room for `extraBytes` after it. It is valid until the next call. */
  copy(source: Uint8Array, start: number, end: number, extraBytes = 0): Buffer {
    const target = this.ofSize(end - start + extraBytes);
    if (end - start > MAX_LOOP_BYTES) target.set(source.subarray(start, end));
    else for (let at = start; at < end; at++) target[at - start] = source[at];
    return target;
  }

  private ofSize(sizeBytes: number): Buffer {
    if (sizeBytes > this.bytes.length) return Buffer.allocUnsafeSlow(sizeBytes);
    if (sizeBytes > MAX_KEPT_BYTES) return this.bytes.subarray(0, sizeBytes);
    this.views[sizeBytes] ??= this.bytes.subarray(0, sizeBytes);
    return this.views[sizeBytes];
  }
}
