import { checksum } from './checksum.js';
import { ADD, type CounterKind } from './write-batch.js';

export interface CounterTotal {
  readonly kind: CounterKind;
  readonly key: Buffer;
  amount: bigint;
}

export function changedCount(kind: CounterKind, count: bigint, amount: bigint): bigint {
  return kind === ADD ? count + amount : amount > count ? amount : count;
}

export function counterValue(count: bigint): Buffer {
  const value = Buffer.allocUnsafe(8);
  value.writeBigInt64BE(count);
  return value;
}

/** Many commits change the same few counters. This sums their changes up, so that each counter is written once. */
export class CounterTotals {
  readonly all: CounterTotal[] = [];
  /** By a hash of the key, since a string for each change would cost more than all the rest. */
  private readonly byHash = new Map<number, CounterTotal[]>();
  private readonly view: DataView;

  constructor(private readonly batches: Uint8Array) {
    this.view = new DataView(batches.buffer, batches.byteOffset, batches.length);
  }

  /** Takes one write of the batches. */
  add(kind: CounterKind, keyAt: number, keyEnd: number, valueAt: number): void {
    const { batches } = this;
    const amount = this.view.getBigInt64(valueAt);
    const hash = checksum(batches, keyAt, keyEnd) >>> 2;
    const alike = this.byHash.get(hash) ?? [];
    for (const total of alike) {
      if (total.kind !== kind || !this.hasKey(total.key, keyAt, keyEnd)) continue;
      total.amount = changedCount(kind, total.amount, amount);
      return;
    }
    const total = { kind, key: Buffer.from(batches.subarray(keyAt, keyEnd)), amount };
    this.all.push(total);
    this.byHash.set(hash, [...alike, total]);
  }

  private hasKey(key: Buffer, keyAt: number, keyEnd: number): boolean {
    if (key.length !== keyEnd - keyAt) return false;
    for (let at = 0; at < key.length; at++) if (key[at] !== this.batches[keyAt + at]) return false;
    return true;
  }
}
