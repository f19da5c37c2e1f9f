import { invariant } from '../invariant.js';

/**
 * The source of every off-heap byte. Accounts form a tree, and each one's total includes its children's.
 * An account never refuses: the engine checks the root's total before it admits a write, so that no
 * structure is left half changed.
 */
export class MemoryAccount {
  usedBytes = 0;

  constructor(private readonly parent: MemoryAccount | null = null) {}

  /** @retained Zeroed memory, until `free`. */
  allocate(sizeBytes: number): ArrayBuffer {
    const buffer = new ArrayBuffer(sizeBytes);
    this.charge(sizeBytes);
    return buffer;
  }

  /** @released The buffer. */
  free(buffer: ArrayBufferLike): void {
    this.charge(-buffer.byteLength);
  }

  /**
   * @retained A copy of `words` with another length.
   * @released `words`.
   */
  resize(words: Int32Array, length: number): Int32Array {
    const resized = new Int32Array(this.allocate(length * 4));
    resized.set(length < words.length ? words.subarray(0, length) : words);
    this.free(words.buffer);
    return resized;
  }

  /** Counts memory that is held elsewhere, such as on the JavaScript heap. A negative size gives it back. */
  charge(sizeBytes: number): void {
    for (let account: MemoryAccount | null = this; account !== null; account = account.parent) {
      account.usedBytes += sizeBytes;
    }
    invariant(this.usedBytes >= 0, 'more memory was given back than was taken');
  }

  /** Gives back all that is left, for an owner that is going away whole. */
  close(): void {
    this.charge(-this.usedBytes);
  }
}
