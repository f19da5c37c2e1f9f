// Which members should have each bucket. It moves as little as it can.

export interface Candidate {
  readonly number: number;
  readonly host: string;
}

export interface BucketWish {
  /** Its members so far, the primary first. All are candidates. */
  readonly members: readonly number[];
  /** How many it should have; at most the number of candidates. */
  readonly count: number;
}

class Tally {
  private readonly counts = new Map<number, number>();

  of(member: number): number {
    return this.counts.get(member) ?? 0;
  }

  add(member: number, count = 1): void {
    this.counts.set(member, this.of(member) + count);
  }

  move(from: number, to: number): void {
    this.add(from, -1);
    this.add(to);
  }
}

class Chooser {
  private readonly copies = new Tally();
  private readonly hosts: ReadonlyMap<number, string>;

  constructor(
    private readonly candidates: readonly Candidate[],
    private readonly buckets: number[][],
  ) {
    this.hosts = new Map(candidates.map(({ number, host }) => [number, host]));
    for (const members of buckets) for (const member of members) this.copies.add(member);
  }

  addCopy(members: number[]): void {
    const member = this.best(members, members) as number;
    members.push(member);
    this.copies.add(member);
  }

  /** Moves copies off shared hosts, and from members with many to members with few. */
  evenOutCopies(): void {
    for (let hasMoved = true; hasMoved; ) {
      hasMoved = false;
      for (const members of this.buckets) {
        for (let at = members.length - 1; at >= 0; at--) {
          const others = members.toSpliced(at, 1);
          const [from, to] = [members[at], this.best(members, others)];
          if (to === undefined) break;
          const gain = this.neighbours(from, others) - this.neighbours(to, others);
          if (gain < 0 || (gain === 0 && this.copies.of(from) <= this.copies.of(to) + 1)) continue;
          members[at] = to;
          this.copies.move(from, to);
          hasMoved = true;
        }
      }
    }
  }

  evenOutPrimaries(): void {
    const primaries = new Tally();
    const held = this.buckets.filter((members) => members.length > 0);
    for (const [primary] of held) primaries.add(primary);
    for (let hasMoved = true; hasMoved; ) {
      hasMoved = false;
      for (const members of held) {
        const least = members.reduce((a, b) => (primaries.of(b) < primaries.of(a) ? b : a));
        if (primaries.of(members[0]) <= primaries.of(least) + 1) continue;
        primaries.move(members[0], least);
        members.unshift(...members.splice(members.indexOf(least), 1));
        hasMoved = true;
      }
    }
  }

  /** Of those not `taken`, the one that shares its host with fewest of `others`, and then has fewest copies. */
  private best(taken: readonly number[], others: readonly number[]): number | undefined {
    let best: number | undefined;
    let bestCost = Number.POSITIVE_INFINITY;
    for (const { number } of this.candidates) {
      if (taken.includes(number)) continue;
      const cost = this.neighbours(number, others) * (this.buckets.length + 1) + this.copies.of(number);
      if (cost < bestCost) [best, bestCost] = [number, cost];
    }
    return best;
  }

  private neighbours(member: number, others: readonly number[]): number {
    return others.filter((other) => this.hosts.get(other) === this.hosts.get(member)).length;
  }
}

/** Each bucket's members, the primary first. The first of `candidates` wins a tie. */
export function chooseMembers(
  wishes: readonly BucketWish[],
  candidates: readonly Candidate[],
  evensOut: boolean,
): number[][] {
  const buckets = wishes.map(({ members, count }) => members.slice(0, count));
  const chooser = new Chooser(candidates, buckets);
  let hasAdded = false;
  for (const [at, members] of buckets.entries()) {
    for (; members.length < wishes[at].count; hasAdded = true) chooser.addCopy(members);
  }
  if (evensOut) chooser.evenOutCopies();
  if (evensOut || hasAdded) chooser.evenOutPrimaries();
  return buckets;
}
