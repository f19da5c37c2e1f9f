/** A small seeded source of choices (a Weyl sequence through MurmurHash3's finaliser). */
export class Random {
  constructor(seed) {
    this.state = Math.imul(seed, 0x2c1b3c6d);
  }

  /** From `low` to `high`, both included. */
  int(low, high) {
    this.state = (this.state + 0x9e3779b9) | 0;
    let bits = Math.imul(this.state ^ (this.state >>> 16), 0x85ebca6b);
    bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
    return low + (((bits ^ (bits >>> 16)) >>> 0) % (high - low + 1));
  }

  chance(percent) {
    return this.int(0, 99) < percent;
  }

  pick(items) {
    return items[this.int(0, items.length - 1)];
  }

  /** Picks from pairs of a weight and an item. */
  weighted(pairs) {
    return this.pick(pairs.flatMap(([weight, item]) => Array(weight).fill(item)));
  }

  /** Between `low` and `high` results of `make(index)`. */
  several(low, high, make) {
    return Array.from({ length: this.int(low, high) }, (_, index) => make(index));
  }

  /** Between `low` and `high` different items, or all if there are fewer. */
  sample(items, low, high) {
    const left = [...items];
    const count = Math.min(this.int(low, high), items.length);
    return Array.from({ length: count }, () => left.splice(this.int(0, left.length - 1), 1)[0]);
  }
}
