import {
  defaultValue,
  roundToEven,
  toBoolean,
  toCurrency,
  toDate,
  toLong,
  toNumber,
  toText,
  typeName,
} from '../../values/convert.js';
import { parseDate } from '../../values/date-text.js';
import { Fault, fault } from '../../values/fault.js';
import { parseNumber } from '../../values/number-text.js';
import { ScriptObject } from '../../values/script-object.js';
import { TypedNumber, typed, type Variant } from '../../values/variant.js';
import { copy, VbArray } from '../../values/vb-array.js';
import { VbDate } from '../../values/vb-date.js';
import { VAR_TYPES } from '../constants.js';
import type { BuiltIn, BuiltIns } from './built-in.js';

function ofValue(run: (value: Variant) => Variant): BuiltIn {
  return [1, 1, (value) => run(defaultValue(value))];
}

function isNumeric(value: Variant): boolean {
  if (typeof value === 'string') return Number.isFinite(parseNumber(value));
  return typeof value !== 'object' || value instanceof TypedNumber;
}

function varType(value: Variant): number {
  if (value instanceof VbArray) return VAR_TYPES.Array + VAR_TYPES.Variant;
  return VAR_TYPES[value instanceof ScriptObject ? 'Object' : typeName(value)];
}

function lengthOf(array: Variant, dimension: Variant = 1): number {
  if (!(array instanceof VbArray)) throw fault(13, 'an array is needed');
  const length = array.lengths[toLong(dimension) - 1];
  if (length === undefined) throw new Fault(9);
  return length;
}

function lowerBound(array: Variant, dimension: Variant): Variant {
  lengthOf(array, dimension);
  return typed('Long', 0);
}

function erase(array: Variant): undefined {
  if (!(array instanceof VbArray)) throw fault(13, 'an array is needed');
  array.elements.fill(undefined);
}

export const TYPE_FUNCTIONS: BuiltIns = {
  CBool: ofValue(toBoolean),
  CByte: ofValue((value) => typed('Byte', value === true ? 255 : roundToEven(toNumber(value)))),
  CInt: ofValue((value) => typed('Integer', toLong(value))),
  CLng: ofValue((value) => typed('Long', toLong(value))),
  CSng: ofValue((value) => typed('Single', toNumber(value))),
  CDbl: ofValue((value) => typed('Double', toNumber(value))),
  CCur: ofValue(toCurrency),
  CStr: ofValue(toText),
  CDate: ofValue(toDate),
  IsNull: ofValue((value) => value === null),
  IsEmpty: ofValue((value) => value === undefined),
  IsNumeric: ofValue(isNumeric),
  IsDate: ofValue((value) => (typeof value === 'string' ? parseDate(value) : value) instanceof VbDate),
  IsArray: ofValue((value) => value instanceof VbArray),
  IsObject: [1, 1, (value) => value instanceof ScriptObject],
  TypeName: [1, 1, typeName],
  VarType: ofValue(varType),
  Array: [0, Number.POSITIVE_INFINITY, (...elements) => new VbArray(elements.map(copy))],
  LBound: [1, 2, lowerBound],
  UBound: [1, 2, (array, dimension) => typed('Long', lengthOf(array, dimension) - 1)],
  Erase: [1, 1, erase],
};
