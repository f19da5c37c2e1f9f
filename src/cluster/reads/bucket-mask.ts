/** Zeros, with a 1 in the middle. Every mask of one bucket is a view of it. */
let spike = Uint8Array.of(1);

/** 1 for each of the buckets. It must not be changed. That of one bucket allocates nothing off the heap. */
export function bucketMask(bucketCount: number, buckets: readonly number[]): Uint8Array {
  if (buckets.length !== 1) {
    const mask = new Uint8Array(bucketCount);
    for (const bucket of buckets) mask[bucket] = 1;
    return mask;
  }
  if (spike.length <= 2 * bucketCount) {
    spike = new Uint8Array(2 * bucketCount + 1);
    spike[bucketCount] = 1;
  }
  const start = (spike.length >> 1) - buckets[0];
  return spike.subarray(start, start + bucketCount);
}
