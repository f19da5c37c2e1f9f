import { BOOLEAN, type SqlType } from '../types/sql-type.js';
import { DATETIME_OPERATORS } from './datetime/datetime-operators.js';
import { ARITHMETIC_OPERATORS } from './numbers/arithmetic-operators.js';
import { BIT_OPERATORS } from './numbers/bit-operators.js';
import type { Overload } from './overload.js';
import { OverloadTable } from './overload-table.js';
import { CONCATENATION_OPERATORS } from './strings/concatenation.js';

export type { Overload } from './overload.js';

const OPERATORS = new OverloadTable<Overload>('operator', [
  ...ARITHMETIC_OPERATORS,
  ...BIT_OPERATORS,
  ...DATETIME_OPERATORS,
  ...CONCATENATION_OPERATORS,
]);

const FUNCTIONS = new OverloadTable<Overload>('function', []);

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
