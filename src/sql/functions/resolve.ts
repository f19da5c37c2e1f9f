import { BOOLEAN, type SqlType } from '../types/sql-type.js';
import { ARRAY_FUNCTIONS, ARRAY_OPERATORS } from './array-functions.js';
import { CONVERSION_FUNCTIONS } from './conversion-functions.js';
import { CLOCK_FUNCTIONS } from './datetime/clock-functions.js';
import { DATETIME_CONSTRUCTORS } from './datetime/constructors.js';
import { DATETIME_OPERATORS } from './datetime/datetime-operators.js';
import { DURATION_FUNCTIONS } from './datetime/durations.js';
import { EXTRACT_FUNCTIONS } from './datetime/extract.js';
import { TEMPLATE_INPUT_FUNCTIONS } from './datetime/template-input.js';
import { TEMPLATE_OUTPUT_FUNCTIONS } from './datetime/template-output.js';
import { TRUNCATION_FUNCTIONS } from './datetime/truncation.js';
import { JSON_FUNCTIONS, JSON_OPERATORS } from './json-functions.js';
import { ARITHMETIC_OPERATORS } from './numbers/arithmetic-operators.js';
import { BIT_OPERATORS } from './numbers/bit-operators.js';
import { NUMBER_FUNCTIONS } from './numbers/number-functions.js';
import { NUMBER_TEMPLATE_FUNCTIONS } from './numbers/number-template.js';
import { TRIGONOMETRIC_FUNCTIONS } from './numbers/trigonometry.js';
import type { Overload } from './overload.js';
import { OverloadTable } from './overload-table.js';
import { REGEX_FUNCTIONS, REGEX_OPERATORS } from './regex/regex-functions.js';
import { SESSION_FUNCTIONS } from './session-functions.js';
import { BYTE_FUNCTIONS } from './strings/byte-functions.js';
import { CONCATENATION_OPERATORS } from './strings/concatenation.js';
import { FORMATTING_FUNCTIONS } from './strings/formatting.js';
import { STRING_FUNCTIONS } from './strings/string-functions.js';

export type { Overload } from './overload.js';

const OPERATORS = new OverloadTable<Overload>('operator', [
  ...ARITHMETIC_OPERATORS,
  ...BIT_OPERATORS,
  ...DATETIME_OPERATORS,
  ...CONCATENATION_OPERATORS,
  ...ARRAY_OPERATORS,
  ...JSON_OPERATORS,
  ...REGEX_OPERATORS,
]);

const FUNCTIONS = new OverloadTable<Overload>('function', [
  ...ARRAY_FUNCTIONS,
  ...CONVERSION_FUNCTIONS,
  ...CLOCK_FUNCTIONS,
  ...DATETIME_CONSTRUCTORS,
  ...DURATION_FUNCTIONS,
  ...EXTRACT_FUNCTIONS,
  ...TEMPLATE_INPUT_FUNCTIONS,
  ...TEMPLATE_OUTPUT_FUNCTIONS,
  ...TRUNCATION_FUNCTIONS,
  ...JSON_FUNCTIONS,
  ...NUMBER_FUNCTIONS,
  ...NUMBER_TEMPLATE_FUNCTIONS,
  ...TRIGONOMETRIC_FUNCTIONS,
  ...REGEX_FUNCTIONS,
  ...SESSION_FUNCTIONS,
  ...BYTE_FUNCTIONS,
  ...FORMATTING_FUNCTIONS,
  ...STRING_FUNCTIONS,
]);

/** Undefined if no form takes these arguments. Throws 42725 if several do equally well. */
export function resolveFunction(name: string, argumentTypes: readonly SqlType[]): Overload | undefined {
  return FUNCTIONS.resolve(name, argumentTypes);
}

/** As `resolveFunction`, for one or two operands. Comparisons, AND, OR and NOT are not operators in this sense. */
export function resolveOperator(symbol: string, argumentTypes: readonly SqlType[]): Overload | undefined {
  const isBareXor = symbol === 'xor' && argumentTypes.every((type) => type.kind === 'unknown');
  return OPERATORS.resolve(symbol, isBareXor ? [BOOLEAN, BOOLEAN] : argumentTypes);
}

export function hasFunction(name: string): boolean {
  return FUNCTIONS.has(name);
}
