/** What translated VBScript calls, as `R`. */

import { toBoolean, toLong, toNumber, toScalar, typeName } from '../values/convert.js';
import { Fault, fault } from '../values/fault.js';
import { indexInto, putInto } from '../values/indexing.js';
import { parseNumber } from '../values/number-text.js';
import { NOTHING, ScriptObject } from '../values/script-object.js';
import { Cell, typed, type Variant } from '../values/variant.js';
import { copy, VbArray } from '../values/vb-array.js';
import { add } from './arithmetic.js';
import { BUILT_INS } from './built-ins.js';
import { CONSTANTS } from './constants.js';
import { recover } from './err.js';

export { newRegExp } from '../objects/reg-exp.js';
export { VbDate } from '../values/vb-date.js';
export { negate } from './arithmetic.js';
export { clearError } from './err.js';
export { not, OPERATORS } from './operators.js';
export { Cell, copy, NOTHING, recover };

export type Procedure = (...parameters: Cell[]) => Variant;
type Arguments = readonly (Variant | Cell)[];

/** The line of the statement that is running. Translated code has it as `S`. */
export const position = { line: 0 };

function valuesOf(args: Arguments): Variant[] {
  return args.map((arg) => (arg instanceof Cell ? arg.value : arg));
}

function objectOf(value: Variant, description: string): ScriptObject {
  if (value instanceof ScriptObject && value !== NOTHING) return value;
  throw fault(424, `${description} is ${typeName(value)}`);
}

export function constant(name: string): Variant {
  return CONSTANTS.get(name);
}

export function decimalNumber(text: string): Variant {
  return /^\d+$/.test(text) ? Number(text) : typed('Double', Number(text));
}

/** `&HFFFF` is the Integer -1, and `&HFFFF&` the Long 65535. */
export function radixNumber(text: string): Variant {
  const bits = parseNumber(text);
  if (bits === undefined) throw new Fault(6);
  return text.endsWith('&') || bits >>> 16 ? typed('Long', bits) : (bits << 16) >> 16;
}

export function call(procedure: Procedure, parameters: Cell[]): Variant {
  const { line } = position;
  const result = procedure(...parameters);
  position.line = line;
  return result;
}

export function callBuiltIn(name: string, args: Arguments): Variant {
  const builtIn = BUILT_INS.get(name);
  if (!builtIn || args.length < builtIn[0] || args.length > builtIn[1]) throw fault(450, name);
  return builtIn[2](...valuesOf(args));
}

export function get(object: Variant, description: string, name: string, args: Arguments): Variant {
  const cells = args.map((arg) => (arg instanceof Cell ? arg : undefined));
  return objectOf(object, description).get(name, valuesOf(args), cells);
}

export function put(object: Variant, description: string, name: string, args: Arguments, value: Variant): void {
  objectOf(object, description).put(name, valuesOf(args), value);
}

export function index(target: Variant, description: string, args: Arguments): Variant {
  return indexInto(target, description, valuesOf(args));
}

export function putIndex(target: Variant, description: string, args: Arguments, value: Variant): void {
  putInto(target, description, valuesOf(args), value);
}

/** An array's element as an argument that is passed by reference. */
export function element(target: Variant, description: string, args: Arguments): Cell {
  if (!(target instanceof VbArray)) return new Cell(index(target, description, args));
  const offset = target.offsetOf(valuesOf(args).map(toLong));
  return Object.defineProperty(new Cell(), 'value', {
    get: () => target.elements[offset],
    set: (value: Variant) => {
      target.elements[offset] = value;
    },
  });
}

/** What an assignment without `Set` stores. */
export function forLet(value: Variant): Variant {
  if (typeof value !== 'object') return value;
  return value instanceof VbArray ? copy(value) : toScalar(value);
}

export function forSet(value: Variant): Variant {
  return value === NOTHING ? value : objectOf(value, 'the value');
}

/** A condition that is Null does not hold. */
export function isTrue(value: Variant): boolean {
  return typeof value === 'boolean' ? value : toBoolean(toScalar(value) ?? false);
}

/** Under `On Error Resume Next`, the statement after a condition that fails is the first of its block. */
export function testOrEnter(test: () => boolean, resumes: boolean): boolean {
  try {
    return test();
  } catch (error) {
    recover(error, resumes);
    return true;
  }
}

export function newArray(upperBounds: readonly Variant[]): VbArray {
  return VbArray.ofLengths(upperBounds.map((bound) => toLong(bound) + 1));
}

/** `Preserve` lets only the last dimension change. */
export function redim(variable: Cell, upperBounds: readonly Variant[], preserves: boolean): void {
  const old = variable.value;
  const array = newArray(upperBounds);
  if (preserves && old instanceof VbArray && old.lengths.length > 0) {
    if (String(old.lengths.slice(0, -1)) !== String(array.lengths.slice(0, -1))) throw new Fault(9);
    const kept = old.elements.slice(0, array.elements.length);
    variable.value = new VbArray(kept.concat(array.elements.slice(kept.length)), array.lengths);
  } else {
    variable.value = array;
  }
}

/** The steps of `For`. The bounds are read once, but the body may change the variable. */
export function count(variable: Cell, from: Variant, to: Variant, step: Variant): () => boolean {
  const numeric = (value: Variant): Variant =>
    typeof toScalar(value) === 'string' ? toNumber(value) : toScalar(value);
  const [last, increment] = [toNumber(to), numeric(step)];
  const rises = toNumber(step) >= 0;
  let isFirst = true;
  return () => {
    variable.value = isFirst ? add(numeric(from), 0) : add(variable.value, increment);
    isFirst = false;
    return rises ? toNumber(variable.value) <= last : toNumber(variable.value) >= last;
  };
}

/** The steps of `For Each`. After the last, the variable is Empty. */
export function each(variable: Cell, collection: Variant): () => boolean {
  if (!(collection instanceof VbArray || collection instanceof ScriptObject)) throw fault(451, typeName(collection));
  const elements = collection instanceof VbArray ? collection.elements : collection.elements();
  let next = 0;
  return () => {
    variable.value = copy(elements[next]);
    return next++ < elements.length;
  };
}
