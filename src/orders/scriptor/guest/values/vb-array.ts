import { Fault, fault } from './fault.js';
import type { Variant } from './variant.js';

const MAX_ELEMENTS = 1_000_000;

/** An array whose indexes start at 0. The first index varies fastest. One that has no `lengths` awaits `ReDim`. */
export class VbArray {
  constructor(
    readonly elements: Variant[],
    readonly lengths: readonly number[] = [elements.length],
  ) {}

  static ofLengths(lengths: readonly number[]): VbArray {
    if (lengths.some((length) => length < 0)) throw new Fault(9);
    const count = lengths.reduce((product, length) => product * length, Math.min(lengths.length, 1));
    if (count > MAX_ELEMENTS) throw fault(7, `an array may have ${MAX_ELEMENTS} elements`);
    return new VbArray(new Array<Variant>(count).fill(undefined), lengths);
  }

  offsetOf(indexes: readonly number[]): number {
    if (indexes.length !== this.lengths.length || indexes.length === 0) throw new Fault(9);
    return indexes.reduceRight((offset, index, dimension) => {
      if (index < 0 || index >= this.lengths[dimension]) throw fault(9, String(index));
      return offset * this.lengths[dimension] + index;
    }, 0);
  }
}

/** Arrays are values: assigning one copies it. */
export function copy(value: Variant): Variant {
  return value instanceof VbArray ? new VbArray(value.elements.map(copy), value.lengths) : value;
}
