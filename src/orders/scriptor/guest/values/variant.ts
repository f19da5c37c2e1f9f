import { Fault } from './fault.js';
import type { ScriptObject } from './script-object.js';
import type { VbArray } from './vb-array.js';
import type { VbDate } from './vb-date.js';

/**
 * A value inside the sandbox. `undefined` is Empty, and a `bigint` is Currency in ten-thousandths. A plain number
 * has the narrowest of the types Integer, Long and Double that holds it, so most arithmetic allocates nothing.
 */
export type Variant = Scalar | VbArray | ScriptObject;
export type Scalar = undefined | null | boolean | string | number | bigint | TypedNumber | VbDate;

export type NumberType = 'Byte' | 'Integer' | 'Long' | 'Single' | 'Double';

/** A number whose type its value does not tell, such as the Double 2. */
export class TypedNumber {
  constructor(
    readonly type: NumberType,
    readonly value: number,
  ) {}
}

/** A variable. A parameter that is passed by reference shares its argument's cell. */
export class Cell {
  constructor(public value: Variant = undefined) {}
}

export function plainType(value: number): NumberType {
  if ((value << 16) >> 16 === value) return 'Integer';
  return (value | 0) === value ? 'Long' : 'Double';
}

/** Whether `type` holds `value`, which must be whole if the type is. */
export function fits(type: NumberType, value: number): boolean {
  switch (type) {
    case 'Byte':
      return value >= 0 && value <= 255;
    case 'Integer':
      return value >= -32768 && value <= 32767;
    case 'Long':
      return (value | 0) === value;
    case 'Single':
      return Number.isFinite(Math.fround(value));
    case 'Double':
      return Number.isFinite(value);
  }
}

/** @throws Fault Overflow, if `type` cannot hold the value. */
export function typed(type: NumberType, value: number): number | TypedNumber {
  if (!fits(type, value)) throw new Fault(6);
  // Adding 0 turns -0 into 0.
  return plainType(value) === type
    ? value + 0
    : new TypedNumber(type, type === 'Single' ? Math.fround(value) : value + 0);
}
