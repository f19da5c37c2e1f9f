import { toLong, typeName } from './convert.js';
import { fault } from './fault.js';
import { DEFAULT_MEMBER, ScriptObject } from './script-object.js';
import type { Variant } from './variant.js';
import { VbArray } from './vb-array.js';

/** `target(args)`: an element of an array, or an object's default member. `description` names the target in errors. */
export function indexInto(target: Variant, description: string, args: readonly Variant[]): Variant {
  if (target instanceof ScriptObject) return target.get(DEFAULT_MEMBER, args);
  const array = arrayOf(target, description);
  return args.length === 0 ? array : array.elements[array.offsetOf(args.map(toLong))];
}

/** `target(args) = value`. */
export function putInto(target: Variant, description: string, args: readonly Variant[], value: Variant): void {
  if (target instanceof ScriptObject) {
    target.put(DEFAULT_MEMBER, args, value);
  } else {
    const array = arrayOf(target, description);
    array.elements[array.offsetOf(args.map(toLong))] = value;
  }
}

function arrayOf(target: Variant, description: string): VbArray {
  if (target instanceof VbArray) return target;
  throw fault(13, `${description} is ${typeName(target)}, not an array or an object`);
}
