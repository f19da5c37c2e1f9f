/** A small repeatable source of random choices (mulberry32), for tests that steer by what they have seen. */
export function seededRandom(seed) {
  let state = seed;
  const next = () => {
    state = (state + 0x6d2b79f5) | 0;
    let bits = Math.imul(state ^ (state >>> 15), state | 1);
    bits ^= bits + Math.imul(bits ^ (bits >>> 7), bits | 61);
    return ((bits ^ (bits >>> 14)) >>> 0) / 2 ** 32;
  };
  return {
    chance: (share) => next() < share,
    /** From 0 up to, and not including, `end`. */
    integer: (end) => Math.floor(next() * end),
    pick: (items) => items[Math.floor(next() * items.length)],
  };
}
