/** Two multiplicative hashes side by side, 53 bits in all, so that a set of them almost never gives a false hit. */
export function hashOfKey(text: string): number {
  let [high, low] = [0x811c9dc5, 0x9e3779b9];
  for (let at = 0; at < text.length; at++) {
    high = Math.imul(high ^ text.charCodeAt(at), 0x01000193);
    low = Math.imul(low ^ text.charCodeAt(at), 0x85ebca6b);
    low ^= low >>> 15;
  }
  return (high >>> 11) * 2 ** 32 + (low >>> 0);
}

/** The keys of a row group, at eight bytes each. */
export class KeyHashes {
  private readonly sorted: Float64Array;

  constructor(keys: readonly string[]) {
    this.sorted = Float64Array.from(keys, hashOfKey).sort();
  }

  get sizeBytes(): number {
    return this.sorted.byteLength;
  }

  has(hash: number): boolean {
    let [low, high] = [0, this.sorted.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.sorted[middle] < hash) low = middle + 1;
      else high = middle;
    }
    return this.sorted[low] === hash;
  }
}
